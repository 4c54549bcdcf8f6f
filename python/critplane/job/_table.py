"""What all tables of a job file share: keys in any letter case, and errors in plain words."""

import contextlib
import os
import re
import reprlib
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, model_validator
from pydantic_core import ErrorDetails

from critplane._errors import InputError, unknown


def plain(name: str) -> str:
    """The one spelling of a key or a choice: "Liu-Mahadevan" gives "liu_mahadevan"."""
    return re.sub(r"[\s-]+", "_", name.strip().lower())


def with_plain_keys(table: object, *, nested: bool = False) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise InputError(f"must be a table of keys, not {shown(table)}")
    result: dict[str, Any] = {}
    for key, value in table.items():
        if plain(key) in result:
            raise InputError(f"the key {plain(key)!r} is given twice")
        deeper = nested and isinstance(value, Mapping)
        result[plain(key)] = with_plain_keys(value, nested=True) if deeper else value
    return result


def shown(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else reprlib.repr(value)


class Table(BaseModel):
    """A table of the job file. No value is converted: "2" and true are not numbers."""

    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: object) -> dict[str, Any]:
        table = with_plain_keys(table)
        for key in table:
            if key not in cls.model_fields:
                raise unknown("key", key, cls.model_fields)
        return table

    def given(self, *keys: str) -> list[str]:
        """Those of `keys` that the file states."""
        return [key for key in keys if key in self.model_fields_set]

    def check_source(self, lists: tuple[str, ...], of_file: tuple[str, ...], what: str) -> None:
        """For a table that has either a `file` with the keys `of_file`, or `lists`."""
        if self.given("file"):
            for key in self.given(*lists):
                raise InputError(f"give either file or {key}, not both")
        else:
            for key in self.given(*of_file):
                raise InputError(f"{key} is for {what}")


def one_of(kind: str, literal: object) -> BeforeValidator:
    """Accepts the choices of a Literal in any letter case."""

    def choose(value: object) -> str:
        if not isinstance(value, str) or plain(value) not in get_args(literal):
            raise unknown(kind, value, get_args(literal))
        return plain(value)

    return BeforeValidator(choose)


def checked(accepts: Callable[[Any], bool], expected: str) -> BeforeValidator:
    """One message for a value that may be of several types."""

    def check(value: object) -> object:
        if not accepts(value):
            raise InputError(f"must be {expected}, not {shown(value)}")
        return value

    return BeforeValidator(check)


def beside_job(name: object, info: ValidationInfo) -> Path:
    """A path relative to the job file. Backslashes separate folders on every system."""
    if not isinstance(name, str) or not name.strip() or "\0" in name:
        raise InputError(f"must be the name of a file, not {shown(name)}")
    if sys.platform == "win32" and re.search("[\b\t\n\f\r]", name):
        # "results\new.frd" is valid TOML, with a line break in it.
        raise InputError(f"write the path {name!r} with forward slashes, or between single quotes")
    assert info.context is not None
    # Unlike Path.expanduser, this leaves a file named "~old.csv" alone.
    return Path(info.context["folder"], os.path.expanduser(name.replace("\\", "/")))  # noqa: PTH111


Positive = Annotated[float, Field(gt=0)]
File = Annotated[Path, BeforeValidator(beside_job)]
NameOrNumber = Annotated[
    str | int,
    checked(lambda v: type(v) is str or (type(v) is int and v > 0), "a name or a number from 1"),
]
ONE_OR_MORE = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Count = Annotated[int, Field(ge=1)]
Numbers = Annotated[list[float], Field(min_length=1), ONE_OR_MORE]

_EXPECTED = {
    "bool_type": "true or false",
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "list_type": "a list",
    "dict_type": "a table of keys",
    "greater_than": "above {gt:g}",
    "greater_than_equal": "{ge:g} or more",
}


def explain(error: ErrorDetails) -> str:
    """One of pydantic's errors, as in "[[load]] 2: amplitude: must be a number, not 'x'"."""
    place, context = list(error["loc"]), error.get("ctx", {})
    if error["type"] == "missing":
        key = place.pop()
        cause = f"the key {key!r} is missing" if place else f"the table [{key}] is missing"
    elif error["type"] == "too_short":
        cause = "must not be empty"
    elif error["type"] in _EXPECTED:
        cause = f"must be {_EXPECTED[error['type']].format(**context)}, not {shown(error['input'])}"
    else:
        cause = str(context.get("error", error["msg"]))
    if len(place) > 1 and isinstance(place[1], int):
        place[:2] = [f"[[{place[0]}]] {place[1] + 1}"]
    elif len(place) > 1 and place[0] == "sets":
        place[:2] = [f"[sets.{place[1]}]"]
    elif place and place[0] not in ("format_version", "draft"):
        place[0] = f"[{place[0]}]"
    return ": ".join([*(part for part in place if isinstance(part, str)), cause])


@contextlib.contextmanager
def within(place: str) -> Iterator[None]:
    """Says where in the job an `InputError` arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
