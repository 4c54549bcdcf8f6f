"""Which component of which tensor the name of a column or an array stands for."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from critplane._text import name_key

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")

_TO_LETTERS = str.maketrans("123", "xyz")
_SUFFIX = re.compile(r"(.*?)[\s_.:,\-(\[]*([xyz]{2}|(?<!\d)[123]{2}|[xyz])[)\]]?", re.I | re.S)
_FROM_ZERO = re.compile(r"(.*[^\W\dxyz][\W_]*)00", re.I)
_SIGMA = re.compile(r"(?:sigma|sig|σ)[\W_]*(?=(?:xx?|11)$)", re.I)
_TAU = re.compile(r"(?:tau|τ)[\W_]*([xyz123]{2})", re.I)
_KINDS = {
    "stress": re.compile(r"stress|sigma|cauchy|^s$|^sig|sief|spannung|contrainte", re.I),
    "strain": re.compile(r"strain|epsilon|^l?e$|^eps|epsi_|dehnung", re.I),
}
_AXES = r"(?:[xyz]{1,2}|[123]{2})"
_AXES_INSIDE = re.compile(rf"(.*?)(?<![^\W_])({_AXES})[\W_]+(.*(?:stress|strain).*)", re.I)
_TRAILER = re.compile(rf"(.*{_AXES})[ _]+([^\W_]+(?:[ _]\d+)?)", re.I)
_WORD_COMPONENT = re.compile(r"[\W_]{0,9}component$", re.I)
_NORMAL_COMPONENT = re.compile(r"^([xyz])[\W_]{0,9}component$", re.I)
_SHEAR_COMPONENT = re.compile(r"xy[\W_]{0,9}component", re.I)
# Femap: "60010..Solid X Normal Stress", perhaps after its output set, "1..Case 1".
_FEMAP = re.compile(r"(?:\d+\.\.(.+?)[\s,;:/-]+)??\d+\.\.(?!.*\d\.\.)(.*)")
_PLATE = re.compile(r"((?:plate|plt)\w*) (top|bot|bottom|mid) (.*)", re.I)
_NUMBERED = re.compile(r"(?:(?:load)?(?:step|case)|lc|t)?[ _]?\d+", re.I)
_STRESS = re.compile(r"(?:s{0,2}|si|sig|sigma|σ|tau|τ|stress|stresstensor)")
_STRAIN = re.compile(
    r"(le|ne|ee|pe|e)\1?|ep(?:to|el|pl|th|tt|cr)?|eps|ε|γ|gamma|(?:solid|shell)\d?e(?:el|l|gp)?"
)
_COMSOL_STRESS = re.compile(r"(?:comp\d+)?(?:solid|shell)\d?s(?:gp|l|lgp)?")
FACES = {"top": 1, "spos": 1, "upper": 1, "bottom": -1, "bot": -1, "sneg": -1, "lower": -1}
FACES |= {"mid": 0, "middle": 0}


@dataclass(frozen=True)
class Field:
    name: str
    #: "stress", "strain" or "" if the name does not tell.
    kind: str = field(compare=False)


def looks_like(kind: str, name: str) -> bool:
    """Whether a field's name suggests a "stress" or a "strain"."""
    return _KINDS[kind].search(name) is not None


@lru_cache(maxsize=1024)
def split_component(name: str) -> tuple[str, str] | None:
    """A name's stem and component: "S.S13" gives ("S.S", "xz") and "SX" gives ("S", "xx").

    Returns None if it ends in no component. zx stays zx; `to_tensors` knows that it is xz. The stem
    is for the caller to judge: "disp_x" and "max" have one too.
    """
    match = _SUFFIX.fullmatch(name.strip())
    if match is None:
        return None
    axes = match[2].lower().translate(_TO_LETTERS)
    return match[1], axes if len(axes) == 2 else axes * 2


def usual_names(names: Iterable[str]) -> list[str]:
    """The names of scalars, respelled so that `split_component` finds one stem for each tensor.

    Beside stress_00 the indices count from 0, so stress_12 is yz; and tau_xy belongs to sigma_x.
    """
    names = list(names)
    # In Patran's reports, "X Component" is no coordinate if it stands beside "XY Component".
    if any(_SHEAR_COMPONENT.fullmatch(name) for name in names):
        names = [_NORMAL_COMPONENT.sub(r"\1\1", name) for name in names]
    names = list(map(_plain, names))
    from_zero = {found[1] for name in names if (found := _FROM_ZERO.fullmatch(name))}
    sigma = next((found[0] for name in names if (found := _SIGMA.match(name))), None)
    usual = []
    for name in names:
        if name[:-2] in from_zero and set(name[-2:]) <= set("012"):
            usual.append(name[:-2] + name[-2:].translate(str.maketrans("012", "xyz")))
        elif sigma and (tau := _TAU.fullmatch(name)) and sigma + tau[1] not in names:
            usual.append(sigma + tau[1])
        else:
            usual.append(name)
    return usual


@lru_cache(maxsize=1024)
def _plain(name: str) -> str:
    return _WORD_COMPONENT.sub("", _without_femap(name))


def _without_femap(name: str) -> str:
    """Its number is dropped, and its shell face or output set follows an @."""
    case = ""
    if found := _FEMAP.fullmatch(name):
        case, name = found[1] or "", found[2]
    if found := _PLATE.fullmatch(name):
        return f"{case} {found[1]} {found[3]}@{found[2]}".strip()
    return f"{name}@{case}" if case else name


def axes_in_brackets(text: str | None) -> str | None:
    """The component, if brackets hold one in place of a unit: "XY Plane" or "1,2"."""
    found = re.fullmatch(rf"({_AXES})(?:axis|plane|component|direction)?", name_key(text or ""))
    return found[1] if found and "/" not in str(text) and "." not in str(text) else None


@lru_cache(maxsize=1024)
def component_of(name: str, unit: str | None = None) -> tuple[Field, str, str] | None:
    """The field, qualifier and component that a column's name stands for."""
    name = unicodedata.normalize("NFKC", name)
    if (found := re.fullmatch(r"(.*)\(([^()]*)\)", name)) and (axes := axes_in_brackets(found[2])):
        name = f"{found[1]} {axes}"
    elif axes := axes_in_brackets(unit):
        name = f"{name} {axes}"
    name = re.sub(r"(?<=[xyzXYZ123])\.(?=\d+$)", "_", name)  # pandas calls a second sxx "sxx.1".
    name, _, qualifier = (part.strip() for part in name.partition("@"))
    name = _WORD_COMPONENT.sub("", name)
    if found := _AXES_INSIDE.fullmatch(name):
        name = f"{found[1]}{found[3]} {found[2]}"
    parts, trailer = split_component(name), ""
    if (found := _TRAILER.fullmatch(name)) and not re.search(r"[ _][xyz]{1,2}$", name, re.I):
        inner = split_component(found[1])
        # "sxx_12" is step 12 of xx, but "stress_2_12" is xy.
        if inner and (parts is None or field_of(inner[0], inner[1]).kind):
            parts, trailer = inner, found[2]
    if parts is None:
        return None
    tensor = field_of(*parts)
    if trailer.lower() in FACES or _NUMBERED.fullmatch(trailer):
        qualifier = trailer
    elif trailer:
        tensor = Field(f"{tensor.name}_{trailer}", tensor.kind)
    return tensor, qualifier, parts[1]


def field_of(stem: str, component: str) -> Field:
    """The field of a column whose name is split into `stem` and `component`."""
    plain = re.sub(r"(?i)normal|shear", "", stem).strip(" _-.")
    key = name_key(plain)
    if _STRESS.fullmatch(key) or (key == "t" and component[0] != component[1]):
        return Field("S", "stress")
    if found := _STRAIN.fullmatch(key):
        name = (found[1] or "").upper() or plain
        same = key in ("ep", "eps", "ε", "γ", "gamma")
        return Field("strain" if same else name.upper() if key[:2] == "ep" else name, "strain")
    if key in ("epsilon", "strain"):
        return Field("strain", "strain")
    kind = "stress" if _COMSOL_STRESS.fullmatch(key) else ""
    kind = kind or next((kind for kind in ("strain", "stress") if looks_like(kind, plain)), "")
    return Field(" ".join(plain.lower().split()), kind)
