"""What `critplane run` shows: its progress, and the table of hot spots."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from rich import box, progress
from rich.table import Table

from critplane._errors import warn
from critplane._results import HotSpot, Result
from critplane._status import Status
from critplane.cli._terminal import console, printable
from critplane.mesh import Model, part_of

_HEADS = {
    "endurance": ("utilization", "safety\nfactor"),
    "life": ("cycles",),
    "damage": ("damage", "repeats"),
}


class Progress:
    """A bar on standard error, if that is a terminal. It leaves nothing behind."""

    def __init__(self) -> None:
        screen = console(stderr=True)
        self._bar = progress.Progress(
            progress.TextColumn("{task.description}"),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
            console=screen,
            transient=True,
            disable=not screen.is_terminal,
        )

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def stage(self, name: str) -> None:
        for task in self._bar.task_ids:
            self._bar.remove_task(task)
        self._bar.add_task(name, total=None)

    def advance(self, done: int, total: int) -> None:
        self._bar.update(self._bar.task_ids[-1], completed=done, total=total)


def show_results(results: Sequence[Result], model: Model, count: int) -> None:
    screen = console()
    kind, place = results[0].kind, model.location.replace("_", " ")
    screen.print(f"{kind.capitalize()} at {len(model):,} {place}{'s' * (len(model) != 1)}")
    screen.print(_table(results, model, count))
    notes = [*model.notes, *(note for result in results for note in result.notes)]
    for note in dict.fromkeys(notes):
        screen.print(f"note: {printable(note)}", soft_wrap=True)
    for result in results:
        for message in result.warnings:
            everywhere = all(message in other.warnings for other in results)
            named = everywhere or message.startswith(result.criterion.name)
            warn(message if named else f"{result.label}: {message}")


def show_files(paths: Sequence[Path]) -> None:
    for path in paths:
        console().print(f"wrote {printable(path)}", soft_wrap=True)


def _table(results: Sequence[Result], model: Model, count: int) -> Table:
    label = "node" if "node" in model.location else "element"
    answers = [name.replace("_", "\n") for name in results[0]._answers_at(0)] if len(model) else []
    heads = [
        "criterion",
        label,
        *_HEADS[results[0].kind],
        *answers,
        "x",
        "y",
        "z",
        "θ°",
        "φ°",
        "flags",
    ]
    sections = []
    for result in results:
        harmless = {"life": math.inf, "damage": 0}.get(result.kind)
        rows = [_cells(result, spot) for spot in result.hot_spots(count) if spot.value != harmless]
        rows = rows or [["-", _nothing(result)] + [""] * (len(heads) - 3)]
        sections.append([["" if index else result.label, *row] for index, row in enumerate(rows)])
    every = [row for rows in sections for row in rows]
    used = [index for index in range(len(heads)) if any(row[index] for row in every)]

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index in used:
        text = heads[index] in ("criterion", "flags")
        # A narrow terminal folds a cell, and never cuts digits off.
        table.add_column(heads[index], justify="left" if text else "right", overflow="fold")
    for row in every:
        table.add_row(*(printable(row[index]) for index in used))
    return table


def _nothing(result: Result) -> str:
    return "no result" if all(map(math.isnan, result.value)) else "no damage"


def _cells(result: Result, spot: HotSpot) -> list[str]:
    node = result._at(spot.row)
    values = [f"{spot.value:.3f}" if result.kind == "endurance" else f"{spot.value:.4g}"]
    if result.kind == "endurance":
        values.append(f"{node.safety_factor[0]:.3f}")  # type: ignore[attr-defined]
    elif result.kind == "damage":
        values.append(f"{node.repeats[0]:.4g}")  # type: ignore[attr-defined]
    values += [f"{value:.4g}" for value in result._answers_at(spot.row).values()]
    point = spot.position or (math.nan,) * 3
    # A solver's zero may be a rounding error.
    position = [_number(x * (abs(x) > 1e-9 * math.hypot(*point)), ".4g") for x in point]
    angles = [_number(angle[0], ".0f") for angle in (node.theta, node.phi)]
    flags = [str(flag.name).lower() for flag in Status(int(node.status[0]))]
    part = None if result.model is None else part_of(result.model, spot.row)
    return [
        f"{spot.id} ({part})" if part else str(spot.id),
        *values,
        *position,
        *angles,
        ", ".join(flags),
    ]


def _number(value: float, form: str) -> str:
    return "" if math.isnan(value) else format(value + 0.0, form)
