"""Names and numbers as the report prints them."""

import numpy as np

from critplane._results import Result
from critplane.mesh import Floats, Model, row_in_words
from critplane.plot import number

QUANTITIES = {"endurance": "utilization", "life": "life in cycles", "damage": "damage per pass"}
_NAMES = {
    "brown_miller": "Brown-Miller",
    "carpinteri_spagnoli": "Carpinteri-Spagnoli",
    "dang_van": "Dang Van",
    "fatemi_socie": "Fatemi-Socie",
    "ince_glinka": "Ince-Glinka",
    "liu_mahadevan": "Liu-Mahadevan",
    "papuga_pcn": "Papuga PCN",
    "mcdiarmid": "McDiarmid",
    "elastic_swt_or_findley": "Elastic SWT or Findley",
    "elastic_swt": "Elastic SWT",
    "signed_von_mises": "Signed von Mises",
    "ssf": "SSF",
    "swt": "SWT",
    "von_mises": "Von Mises",
}


_PAIRS = {
    "findley_pair": "Findley with elastic SWT",
    "ince_glinka_pair": "Ince-Glinka with Brown-Miller",
    "papuga_pair": "Papuga with Papuga PCN",
}


def criterion_title(label: str) -> str:
    """A label such as liu_mahadevan_2, as the literature spells it."""
    for name, title in (_PAIRS | _NAMES).items():
        if label == name or label.startswith(f"{name}_"):
            return title + label[len(name) :].replace("_", " ")
    return (label[:1].upper() + label[1:]).replace("_", " ")


def value_text(kind: str, value: float) -> str:
    """With enough digits to tell it from 1, which is the limit of every kind."""
    digits = 4 if kind == "endurance" else 3
    while value != 1 and float(f"{value:.{digits - 1}e}") == 1 and digits < 17:
        digits += 1
    return number(value, digits)


def place(model: Model | None, row: int) -> str:
    """A row in the terms of the user's model."""
    return f"row {row}" if model is None else row_in_words(model, row)


def coordinates(point: Floats) -> str:
    """Without the rounding errors of a solver's zero."""
    kept = np.where(np.abs(point) < 1e-6 * np.abs(point).max(), 0.0, point)
    return ", ".join(f"{value:z.5g}" for value in kept).replace("-", "−")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def value_at(result: Result, row: int) -> float:
    return float(result.value[row])
