"""Code_Aster's listings. Those of IMPR_RESU follow its routines ircnrl and ircerl."""

import re
from typing import NamedTuple

from critplane._errors import InputError
from critplane._text import Vendor, blank

_FIELD = re.compile(r"(?i)\n *+CHAMP (?:AUX|PAR) .*")
_NAME = re.compile(r"\b(SIGM|SIEF|SIEQ|EPSI)_(\w+)")
_CONCEPT = re.compile(r"(?i)\n *+ASTER +\S+ +CONCEPT +(\S+)")
_COMPONENT = re.compile(r"(?:SI|EP)[XYZ]{2}|VMIS", re.I)
_ORDER = re.compile(r"(?i) *NUMERO D'ORDRE *: *(\d+)(?: +(\w+) *: *(\S+))?")
_END = re.compile(r"[-=]{3,}>?$|-{3}|GROUP_|ASTER\b|ENTITES|[<*#]", re.I)
_LAYER = re.compile(r"(?i) *(?:PEAU (IN|EX)TERNE|COUCHE NUMERO *: *(\d+))")
# A line, or as one a long run of the rows of nodes.
_LINES = re.compile(r"(?:\n N?\d[^\n]*+){64,}+|\n[^\n]*+")
_WORDS = {"INST": "time =", "FREQ": "freq =", "NUME_MODE": "mode", "NOM_CAS": "case"}


class _Field(NamedTuple):
    result: str
    #: Such as SIGM and NOEU.
    quantity: str
    place: str
    text: str


def _table(text: str) -> str:
    """With FORMAT='ASTER', a row of types follows the names."""
    return re.sub(r"(?im)^(?:[ \t,;]*(?:[IRC]|K\d+)\b){3,}[ \t,;]*$", "", text)


def _extent(field: _Field) -> tuple[str, ...]:
    """Its result, place and step, and the labels of its rows and elements."""
    labels = re.findall(r"(?i)\n *+([a-z]{0,2}\d++) ", field.text)
    return field.result, field.place, *map(str, _ORDER.findall(field.text[:200])), *labels


def _result(text: str) -> str:
    """IMPR_RESU with FORMAT='RESULTAT'. Only fields of stress and strain stay."""
    text = f"\n{text}"
    titles, fields = list(_FIELD.finditer(text)), []
    if not titles:
        return text[1:]
    head = before = text[: titles[0].start()]
    result = ""
    for title, end in zip(titles, [*(one.start() for one in titles[1:]), None], strict=True):
        result = [result, *_CONCEPT.findall(before[-4096:])][-1].lower()
        name, before = _NAME.search(title[0].upper()), text[title.start() : end]
        fields.append(_Field(result, name[1] if name else "", name[2] if name else "", before))
    # SIGM is taken from SIEF, so a result that prints both has its stresses twice.
    has_both = {"SIGM", "SIEF"} <= {one.quantity for one in fields}
    taken = {_extent(one) for one in fields if one.quantity == "SIGM" and has_both}
    results = {one.result for one in fields if one.quantity in ("SIGM", "SIEF")}
    parts = [
        _tidy(one, named=len(results) > 1)
        if one.quantity and not (taken and one.quantity == "SIEF" and _extent(one) in taken)
        else blank(one.text)
        for one in fields
    ]
    if not any(part.strip() for part in parts):
        raise InputError("this Code_Aster listing has no stresses; print SIGM_NOEU or SIGM_ELNO")
    return "".join([blank(head), *parts])[1:]


def _tidy(field: _Field, *, named: bool) -> str:
    """Long lines go on in the next. Each element repeats the names, after its own label."""
    lines = [line[1:] for line in _LINES.findall(field.text)]
    if any("\n" in line for line in lines) and field.place != "NOEU":
        lines = field.text.split("\n")[1:]
    tidy, header, last = [lines[0], *map(blank, lines[1:])], list[str](), 0
    place = {"ELGA": ["POINT"], "ELEM": []}.get(field.place, ["NOEUD"])
    layers = next(filter(None, map(_LAYER.match, lines)), None)
    labels = ["FACE" if layers[1] else "BODY"] if layers else []
    element = layer = ""
    for index, line in enumerate(lines[1:], 1):
        words = line.split(None, 100)
        is_cut = len(tidy[last].split(None, 100)) < len(header)
        if not words:
            continue
        if _END.match(words[0]) and header:
            break
        if found := _ORDER.match(line):
            word = _WORDS.get((found[2] or "").upper())
            detail = [f"{word} {found[3]}"] * bool(word) + [field.result] * named
            tidy[index] = ", ".join([f"step {found[1]}", *detail])
        elif found := _LAYER.match(line):
            layer = {"IN": "bottom", "EX": "top"}.get((found[1] or "").upper(), f"layer_{found[2]}")
        elif words[0].upper() == "NOEUD" or (
            re.fullmatch(r"[A-Za-z]{0,2}\d+", words[0]) and any(map(_COMPONENT.fullmatch, words))
        ):
            element = "" if words[0].upper() == "NOEUD" else words[0].lstrip("MmAa")
            layer = "mid" if labels else ""
            if not header:
                header, last = ["MAILLE"] * bool(element) + [*labels, *place, *words[1:]], index
                tidy[index] = "  ".join(header)
        elif header and all(word[0].isalpha() and not word[1:].isdigit() for word in words):
            if tidy[last].split() == header and not set(words) <= set(header):
                header += words
                tidy[last] = "  ".join(header)
            elif not set(words) <= set(header):
                tidy[index] = line
        elif header and is_cut and "." in words[0]:
            tidy[last] += f" {line}"
        elif "\n" in line:
            tidy[index], last = line.replace("N", " ", 1).replace("\n N", "\n  "), index
        elif header:
            tidy[index], last = f"{element} {layer} {line.lstrip().lstrip('NnOo')}", index
    return "\n" + "\n".join(tidy)


ASTER_TABLE = Vendor(re.compile("#debut_table"), _table)
ASTER_RESULT = Vendor(re.compile("champ (?:aux|par) "), _result)
