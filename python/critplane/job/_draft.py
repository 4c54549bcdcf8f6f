"""A first job for a result file. It runs as it is, with a doubt, until its user has checked it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from critplane.io import describe
from critplane.job._schema import FORMAT_VERSION
from critplane.mesh import Model, complex_parts

_MOST_LOADS, _MOST_SETS, _COLUMN = 12, 40, 32
_MATERIAL = """[material]
group = "steel"                 # CHECK: an estimate from the tensile strength, in MPa
ultimate_strength = 600
# roughness = 25                # Rz in µm. Without it the part is polished
# Measured constants are better. Give them in place of the group:
# unit = "MPa"
# axial_limit = 270             # fully reversed amplitudes
# torsion_limit = 160
# axial_curve = { limit = 270, knee = 1e6, slope = 7 }
"""
_MORE_OF_A_LOAD = """# mean = 0.5
# phase = 90                    # degrees
# rotating_bending = true       # a round shaft that turns under this load; then it has no mean
"""


def draft_job(model: Model, files: Sequence[Path], options: Mapping[str, Any], job: Path) -> str:
    """The text of the file `job`. `options` are those that `model` was read with."""
    described = dict(describe(model))
    kind, load = _load(model, described)
    name = files[0].stem + "-fatigue"
    outputs = [f"{name}.html", f"{name}.csv" if model.points is None else f"{name}.vtu"]
    parts = [
        "# Put your own values where it says CHECK, and delete the line draft = true.\n"
        + _comment(f"Then: critplane run {job.name}")
        + f"format_version = {FORMAT_VERSION}\ndraft = true\n",
        _model(model, [_relative(file, job.parent) for file in files], options, described),
        _MATERIAL,
        _sets(model),
        load,
        "[analysis]\n"
        + _entry("kind", kind, "endurance: a margin; life: cycles; damage: repeats of a history")
        + '# criteria = ["findley"]        # without it, the recommended pair runs\n'
        + "# load_factor = true            # how much more load the part can take\n"
        + "# surface_only = true\n" * bool(model.cells)
        + '# exclude = ["clamp"]           # sets to leave out; or only = [...]\n',
        "[output]\n" + _entry("files", outputs),
    ]
    return "\n".join(parts)


def _comment(text: str) -> str:
    """One line, whatever the file's own text holds."""
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text) + "\n"


def _value(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return tomli_w.dumps({"": value}).partition(" = ")[2].strip()


def _entry(key: str, value: Any, remark: str = "") -> str:
    line = f"{key} = {_value(value)}"
    return f"{line + ' ':<{_COLUMN}}{_comment(remark)}" if remark else line + "\n"


def _relative(file: Path, folder: Path) -> str:
    try:
        name = Path(os.path.relpath(file.parent.resolve() / file.name, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()
    return "./" * name.startswith("~") + name


def _model(
    model: Model, files: list[str], options: Mapping[str, Any], described: Mapping[str, str]
) -> str:
    text = "[model]\n" + _entry("file", files if len(files) > 1 else files[0])
    known = {"stress_unit": model.stress_unit, "length_unit": model.length_unit}
    known |= {key: value for key, value in options.items() if key not in known}
    text += "".join(_entry(key, value) for key, value in known.items() if value is not None)
    # A guess that stood in the job would silence the warning about the unit.
    if model.stress_unit is None:
        text += '# stress_unit = "MPa"           # CHECK: the file does not say. Or Pa, psi, ksi\n'
    if model.length_unit is None and _vibrates(model):
        text += _entry("length_unit", "mm", "CHECK: the file does not say")
    elif model.length_unit is None and model.points is not None:
        text += '# length_unit = "mm"            # for notch support\n'
    facts = [label for label in ("format", "mesh", "extent", "peak") if label in described]
    text += "".join(_comment(f"{label}: {described[label]}") for label in facts)
    return text + "".join(_comment(f"warning: {doubt}") for doubt in model.warnings)


def _sets(model: Model) -> str:
    text = "# A set can have a material or a factor of its own, or be left out in [analysis].\n"
    for name, rows in list(model.sets.items())[:_MOST_SETS]:
        text += _comment(f"{f'[sets.{_value(name)}] ':<{_COLUMN - 2}}# {len(rows):,} rows")
        text += "# surface_factor = 0.9\n"
    if len(model.sets) > _MOST_SETS:
        text += _comment(f"The model has {len(model.sets) - _MOST_SETS:,} more.")
    place = "ids = [1, 2, 3]" if model.points is None else "box = [[0, 0, 0], [10, 10, 10]]"
    return text + "# [sets.clamp]                  # one of your own\n" + _comment(place)


def _steps_of(model: Model, *kinds: str) -> list[int]:
    return [step for step, kind in enumerate(model.step_kinds, 1) if kind in kinds]


def _vibrates(model: Model) -> bool:
    """Whether the modes are all that the file offers as a load."""
    in_time = len(_steps_of(model, "time")) > 1
    return bool(_steps_of(model, "mode")) and not in_time and not _steps_of(model, "frequency")


def _load(model: Model, described: Mapping[str, str]) -> tuple[str, str]:
    """The kind of analysis that suits the steps, and the tables of their load."""
    listed = "".join(
        _comment(f"{label}: {text}")
        for label, text in described.items()
        if label.removeprefix("step ").isdecimal()
    )
    if hidden := len(model.times) - listed.count("\n"):
        listed += _comment(f"and {hidden:,} more")
    responses = {
        step: np.nanmax(np.hypot(*parts))
        for step in _steps_of(model, "frequency")
        if (parts := complex_parts(model, step - 1))
    }
    if responses:
        step = max(responses, key=responses.__getitem__)
        text = "[[load]]\n" + _entry("step", step, "CHECK: this is the largest response")
        return "endurance", listed + text + "from_response = true\namplitude = 1.0\n"
    if _vibrates(model):
        return "damage", listed + _vibration(model)
    if len(times := _steps_of(model, "time")) > 1:
        text = "[history]                       # CHECK: these steps in turn are one pass\n"
        if times[-1] - times[0] == len(times) - 1:
            text += _entry("first_step", times[0]) + _entry("last_step", times[-1])
        else:
            text += _entry("steps", times)
        if model.strain is not None:
            text += _entry("strain", False, "CHECK: true if the run was elastic-plastic")
        return "damage", listed + text
    steps = _steps_of(model, "load_case", "time", "unknown") or [1]
    text = "# Each load is a step times: mean + amplitude·cos(ωt − phase). They are summed.\n"
    for step in steps[:_MOST_LOADS]:
        text += "\n[[load]]\n" + _entry("step", step) + _entry("amplitude", 1.0, "CHECK")
        text += _MORE_OF_A_LOAD * (step == steps[0])
    if len(steps) > _MOST_LOADS:
        text += _comment(f"CHECK: {len(steps) - _MOST_LOADS:,} further steps have no [[load]].")
    return "endurance", (
        listed
        + text
        + '\n# For a measured history, take kind = "damage", and in each load, for its amplitude:\n'
        + '# channel = "Force"\n# scale = 0.001\n# [history]\n# channels = "road.csv"\n'
    )


def _vibration(model: Model) -> str:
    text = "[modes]\n" + _entry("damping", 0.02, "CHECK: the ratio to critical")
    first = Path(model.files[0])
    if not (first.suffix.lower() == ".frd" and first.with_suffix(".dat").is_file()):
        text += (
            "# participation = [[0, 0, 1]]   # CHECK: [x, y, z] for each mode, from the solver\n"
        )
    return text + (
        "\n[random]                        # CHECK: the base is shaken along z\n"
        'z = { frequency = [20, 2000], level = [0.01, 0.01], unit = "g2/Hz" }\nseconds = 3600\n'
    )
