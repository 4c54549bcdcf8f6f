"""The report's first words. They are green only if there is nothing else to say."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane._results import Result
from critplane._status import Status
from critplane.mesh import Floats, Model
from critplane.plot import number, worst_row
from critplane.report._words import (
    coordinates,
    counted,
    criterion_title,
    place,
    value_at,
    value_text,
)

_LEFT_OUT = np.uint32(Status.NOT_ASSESSED | Status.SKIPPED)


class Worst(NamedTuple):
    """One criterion's worst node. `row` is None if no node has a value.

    `factor` is the least safety factor, or the passes to a crack, and `margin` is its text.
    """

    title: str
    row: int | None
    place: str = "–"
    value: str = "–"
    margin: str = "–"
    failing: int = 0
    factor: float = np.inf
    # The life in hours or kilometres.
    service: str = ""


class Verdict(NamedTuple):
    """`tone` is "fail", "caution", "neutral" or "pass". `governing` is an index of `worst`."""

    tone: str
    headline: str
    sentences: list[str]
    warnings: list[str]
    worst: list[Worst]
    governing: int


def failed_rows(results: Sequence[Result]) -> NDArray[np.bool_]:
    """The rows that should have a value under some criterion, and have none."""
    failed = np.zeros(len(results[0]), bool)
    for result in results:
        failed |= np.isnan(np.asarray(result.value)) & (np.asarray(result.status) & _LEFT_OUT == 0)
    return failed


def verdict(
    results: Sequence[Result], model: Model | None, positions: Floats | None = None
) -> Verdict:
    """`positions` are those of the model's rows."""
    kind, total = results[0].kind, len(results[0])
    worst = [_worst(result, model) for result in results]
    peaks = [
        -np.inf if each.row is None else float(np.asarray(result.severity)[each.row])
        for result, each in zip(results, worst, strict=True)
    ]
    governing = int(np.argmax(peaks))
    warnings = merged(results, [result.warnings for result in results])
    top, failed = worst[governing], int(failed_rows(results).sum())
    skipped = [bound for result in results if (bound := _skipped_bound(result)) is not None]
    peak = peaks[governing]
    if skipped and peak <= 0:
        headline = f"Damage per pass is at most {value_text(kind, max(skipped))}"
        sentences = _left_out(results)
    elif top.row is None:
        reason = f"None of the {counted(total, 'node')} has a value." if total else "It is empty."
        sentences = [reason, *_left_out(results)]
        return Verdict("caution", "This analysis has no result", sentences, warnings, worst, 0)
    else:
        headline = _headline(kind, top, peak)
        sentences = _findings(results, worst, governing, peak) + _left_out(results)
        if peak > 0 and positions is not None and np.isfinite(point := positions[top.row]).all():
            unit = f" {model.length_unit}" if model and model.length_unit else ""
            sentences.insert(1, f"It lies at ({coordinates(point)}){unit}.")
        if max(skipped, default=-np.inf) > value_at(results[governing], top.row):
            warnings.append(
                "A skipped node may be worse than the worst here, with a damage of up to "
                f"{value_text(kind, max(skipped))}. A smaller screen would tell."
            )
    least = min(
        results, key=lambda each: each._least_factor.factor if each._least_factor else np.inf
    )
    for text in least._factor_note():
        named = text.replace(f" by {least.label}", f" by {criterion_title(least.label)}")
        sentences.append(f"{named[0].upper()}{named[1:]}.")
    if failed:
        headline += f", but {counted(failed, 'node')} without a result"
        sentences.append("A node without a result may be worse than any in this report.")
    elif warnings:
        headline += f", with {counted(len(warnings), 'warning')}"
    if top.failing or (least._least_factor and least._least_factor.factor < 1):
        tone = "fail"
    elif failed or warnings:
        tone = "caution"
    elif kind == "endurance" and peak > 0 and not any(map(_is_qualified, results)):
        tone = "pass"
    else:
        # Whether a life is enough is not known here.
        tone = "neutral"
    return Verdict(tone, headline, sentences, warnings, worst, governing)


def assumptions(result: Result) -> list[str]:
    """Its notes, but for those that the verdict gives."""
    said = [*result._factor_note(), *result._left_out_note()]
    return [note for note in result.notes if note not in said]


def _is_qualified(result: Result) -> bool:
    """Whether a pass holds only for some of the part, or for a part that yields."""
    return Status.NOT_ASSESSED in result.flag_counts() or bool(result._yield_note())


def merged(results: Sequence[Result], texts: Sequence[Sequence[str]]) -> list[str]:
    """Each result's remarks, once. One that is not common to all names its criteria."""
    owners: dict[str, list[str]] = {}
    for result, remarks in zip(results, texts, strict=True):
        for text in remarks:
            owners.setdefault(text, []).append(criterion_title(result.label))
    return [
        text if len(names) == len(results) else f"{', '.join(names)}: {text}"
        for text, names in owners.items()
    ]


def _worst(result: Any, model: Model | None) -> Worst:
    title, row = criterion_title(result.label), worst_row(result)
    if row is None:
        return Worst(title, None)
    value, severity = value_at(result, row), np.asarray(result.severity)
    if result.kind == "endurance":
        # For some criteria the least factor need not be at the largest utilization.
        factor = float(np.nanmin(np.asarray(result.safety_factor)))
    else:
        factor = 1 / float(severity[row]) if severity[row] else np.inf
    failing = int(np.count_nonzero(severity > 1))
    where = "–" if result.kind != "endurance" and severity[row] == 0 else place(model, row)
    shown, margin = (value_text(result.kind, each) for each in (value, factor))
    lives = [
        (name, life) for name, life in result._answers_at(row).items() if name != "load_factor"
    ]
    service = " or ".join(f"{number(life, 3)} {name}" for name, life in lives)
    return Worst(title, row, where, shown, margin, failing, factor, service)


def _headline(kind: str, top: Worst, peak: float) -> str:
    if kind == "endurance":
        side = "Above" if peak > 1 else "At" if peak == 1 else "Below"
        return f"{side} the fatigue limit: utilization {top.value}"
    if peak == 0:
        return "No fatigue damage found"
    life = f"{top.value} cycles" if kind == "life" else f"{top.margin} passes of the load"
    return f"Shortest life: {top.service} ({life})" if top.service else f"Shortest life: {life}"


def _findings(results: Sequence[Result], worst: list[Worst], index: int, peak: float) -> list[str]:
    kind, top = results[0].kind, worst[index]
    if peak <= 0:
        found = {"endurance": "a utilization above 0", "life": "a finite life", "damage": "damage"}
        return [f"No node has {found[kind]}. Check that the load is the one you meant."]
    sentences = [f"The worst is {top.place}, by {top.title}."]
    if kind == "endurance":
        least = min(worst, key=lambda each: each.factor)
        whose = f", by {least.title}" * (len(worst) > 1)
        factor = value_text(kind, least.factor)
        sentences.append(f"The least safety factor on the whole load is {factor}{whose}.")
    elif kind == "damage":
        allowable = results[index].options.get("allowable")
        of = f", of an allowable {allowable:g}" if allowable else ""
        sentences.append(f"One pass does a damage of {top.value} there{of}.")
    if top.failing:
        state = {"endurance": "above the limit", "life": "below one cycle of life"}
        verb = "is" if top.failing == 1 else "are"
        sentences.append(
            f"{top.failing:,} of {counted(len(results[0]), 'node')} {verb} "
            f"{state.get(kind, 'cracked within one pass')}."
        )
    rated = [(r, each) for r, each in zip(results, worst, strict=True) if each.row is not None]
    if len(rated) > 1:
        values = [value_at(result, each.row or 0) for result, each in rated]
        low, high = (value_text(kind, value) for value in (min(values), max(values)))
        failing = sum(bool(each.failing) for _, each in rated)
        if kind == "endurance" and 0 < failing < len(rated):
            opening = f"The criteria disagree, with {failing} of {len(rated)} above the limit:"
        else:
            opening = f"The {len(rated)} criteria give"
        spread = ""
        if kind != "endurance" and 0 < min(values) < max(values) < np.inf:
            spread = f", a factor of {number(max(values) / min(values), 2)}"
        sentences.append(f"{opening} {low}{f' to {high}{spread}' if low != high else ''}.")
    return sentences


def _skipped_bound(result: Any) -> float | None:
    """The most damage that a skipped node can have; None if no node was skipped."""
    if Status.SKIPPED not in result.flag_counts():
        return None
    skipped = np.asarray(result.status) & np.uint32(Status.SKIPPED) != 0
    return float(np.asarray(result.bound)[skipped].max())


def _flagged(results: Sequence[Result], flag: Status) -> int:
    return max(result.flag_counts().get(flag, 0) for result in results)


def _left_out(results: Sequence[Result]) -> list[str]:
    reasons = {
        Status.NOT_ASSESSED: "Not assessed, being outside the selection",
        Status.SKIPPED: "Skipped, as a bound shows the damage to be below the screen",
    }
    counts = [
        f"{reason}: {count:,} of {counted(len(results[0]), 'node')}."
        for flag, reason in reasons.items()
        if (count := _flagged(results, flag))
    ]
    return counts + [f"{text[0].upper()}{text[1:]}." for text in results[0]._left_out_note()]
