"""The job file: its tables, their keys, and which of them go together."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from critplane._errors import InputError
from critplane._plans import SpectralMethod, answer_options
from critplane._text import read_toml
from critplane.job._table import (
    ONE_OR_MORE,
    Count,
    File,
    NameOrNumber,
    Numbers,
    Positive,
    Table,
    beside_job,
    checked,
    explain,
    one_of,
    plain,
    shown,
    with_plain_keys,
    within,
)
from critplane.job._vibration_tables import ModesTable, RandomTable, SweepTable
from critplane.mesh import Location

FORMAT_VERSION = 1
MAX_BYTES = 16 * 2**20

Kind = Literal["endurance", "life", "damage"]
Notch = Literal["auto", "none", "neuber", "hoffmann_seeger", "incremental"]
Planes = Literal["all", "surface"]
Support = Literal["gradient", "point", "line"]
Residue = Literal["repeat", "half"]
Names = Annotated[list[str], Field(min_length=1), ONE_OR_MORE]

# The tables that need no [[load]].
_WHOLE_LOADS = ("blocks", "random", "sweep")
# The keys of [analysis] that only some kinds have.
_KINDS_OF = {
    "notch": ("life", "damage"),
    "seconds": ("life", "damage"),
    "kilometres": ("life", "damage"),
    "allowable": ("damage",),
    "method": ("damage",),
    "residue": ("damage",),
    "gate": ("damage",),
    "screen": ("damage",),
}


def _source(value: object, info: ValidationInfo) -> Path | dict[str, Path]:
    if isinstance(value, dict):
        return {component: beside_job(name, info) for component, name in value.items()}
    return beside_job(value, info)


def _material(table: object, info: ValidationInfo) -> dict[str, Any]:
    """Its other keys are checked by `Material.from_mapping`."""
    table = with_plain_keys(table, nested=True)
    if "file" in table:
        table["file"] = beside_job(table["file"], info)
    return table


def _criterion(value: object) -> dict[str, Any]:
    """Its options are checked by the criterion."""
    table = with_plain_keys(value) if isinstance(value, dict) else {"name": value}
    if not isinstance(table.get("name"), str):
        raise InputError(
            'a criterion is a name, or a table such as { name = "findley", k = 0.3 }, '
            f"not {shown(value)}"
        )
    return {key: plain(item) if isinstance(item, str) else item for key, item in table.items()}


def _is_text(value: object) -> bool:
    return all(isinstance(item, str) for item in (value if isinstance(value, list) else [value]))


def _is_column(value: object) -> bool:
    return isinstance(value, str | int) and value is not True


def _is_screen(value: object) -> bool:
    return value == "auto" or (isinstance(value, int | float) and not isinstance(value, bool))


MaterialTable = Annotated[dict[str, Any], BeforeValidator(_material)]


class ModelTable(Table):
    """The arguments of `read`."""

    file: Annotated[
        list[Annotated[Path | dict[str, Path], BeforeValidator(_source)]],
        Field(min_length=1),
        ONE_OR_MORE,
    ]
    stress_unit: str | None = None
    length_unit: str | None = None
    component_order: Annotated[str | list[str], checked(_is_text, "text")] | None = None
    average: bool = False
    field: str | None = None
    strain_field: str | None = None
    location: Annotated[Location, one_of("location", Location)] | None = None
    engineering_shear: bool | None = None
    plane_stress: bool = False
    exchange_yz_xz: bool = False
    sheet: NameOrNumber | None = None
    decimal: str | None = None
    format: Annotated[str, BeforeValidator(lambda name: plain(str(name)))] | None = None


class LoadTable(Table):
    """A step of the model times `mean + amplitude·cos(ωt − phase)` or `offset + scale·channel`."""

    step: Count
    amplitude: float = 0.0
    mean: float = 0.0
    phase: float = 0.0
    frequency: Positive | None = None
    from_response: bool | None = None
    rotating_bending: Annotated[
        bool | int,
        checked(lambda v: isinstance(v, int) and (v > 0 or v is False), "true, or a step from 1"),
    ] = False
    channel: NameOrNumber | None = None
    scale: float = 1.0
    offset: float = 0.0
    unit: Annotated[str, Field(min_length=1)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _whole_step(cls, table: object) -> dict[str, Any]:
        keys = with_plain_keys(table)
        whole = keys.get("from_response") is True or keys.get("rotating_bending")
        return {"amplitude": 1.0} | keys if whole and "channel" not in keys else keys

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.from_response and self.rotating_bending:
            raise InputError("give either from_response or rotating_bending, not both")
        if self.from_response or self.rotating_bending:
            what = "a response" if self.from_response else "rotating bending"
            for key in self.given("channel", "mean"):
                raise InputError(f"{what} has no {key}; give a static stress a [[load]] of its own")
        if self.channel is not None:
            for key in self.given("amplitude", "mean", "phase", "frequency"):
                raise InputError(f"a load with a channel has a scale and an offset, but no {key}")
            return self
        for key in self.given("scale", "offset", "unit"):
            raise InputError(f"{key} needs a channel; a harmonic load has amplitude and mean")
        if not self.given("amplitude"):
            for key in self.given("phase", "frequency"):
                raise InputError(f"{key} needs an amplitude")
            if not self.given("mean"):
                raise InputError("a load needs an amplitude, a mean or a channel")
        return self


class HistoryTable(Table):
    """A file of channels that drive the loads, or else steps of the model in turn."""

    channels: File | None = None
    time: Annotated[str | int | bool, checked(_is_column, "a name, a number or false")] | None = (
        None
    )
    sheet: NameOrNumber | None = None
    decimal: str | None = None
    first_step: Count | None = None
    last_step: Count | None = None
    steps: Annotated[list[Count], Field(min_length=1)] | None = None
    strain: bool | None = None
    scale: float = 1.0

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        for key in self.given("time", "sheet", "decimal"):
            if self.channels is None:
                raise InputError(f"{key} is for a file of channels")
        for key in self.given("first_step", "last_step", "steps", "strain"):
            if self.channels is not None:
                raise InputError(f"{key} is for steps of the model, and cannot go with channels")
            if self.steps is not None and key.endswith("_step"):
                raise InputError(f"give either steps or {key}, not both")
        if self.strain and self.scale != 1:
            raise InputError("an elastic-plastic result cannot be scaled: drop scale or strain")
        return self


class BlocksTable(Table):
    """A spectrum on one step of the model, from a file or as lists, beside a `static` step."""

    step: Count
    static: Count | None = None
    file: File | None = None
    sheet: NameOrNumber | None = None
    decimal: str | None = None
    unit: Annotated[str, Field(min_length=1)] | None = None
    amplitude: Numbers | None = None
    range: Numbers | None = None
    count: Numbers | None = None
    mean: Numbers = Field(default_factory=lambda: [0.0])
    scale: float = 1.0

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        lists = ("amplitude", "range", "count", "mean")
        self.check_source(lists, ("sheet", "decimal", "unit"), "a file of blocks")
        if self.file is None and (len(self.given("amplitude", "range")) != 1 or self.count is None):
            raise InputError("a spectrum needs a file, or a count with either amplitude or range")
        return self


class EventTable(HistoryTable):
    name: str | None = None
    repeats: Positive = 1.0
    blocks: BlocksTable | None = None
    random: RandomTable | None = None
    sweep: SweepTable | None = None

    @model_validator(mode="after")
    def _one_load(self) -> Self:
        own = self.given(*_WHOLE_LOADS)
        for key in [*self.given(*HistoryTable.model_fields), *own[1:]] if own else ():
            raise InputError(f"an event of {own[0]} has no {key}")
        return self


class AnalysisTable(Table):
    kind: Annotated[Kind, one_of("kind", Kind)]
    criteria: Annotated[
        list[Annotated[dict[str, Any], BeforeValidator(_criterion)]],
        Field(min_length=1),
        ONE_OR_MORE,
    ] = Field(default_factory=list)
    equivalent_in_phase: Annotated[
        bool | float,
        checked(lambda v: isinstance(v, int | float) and 0 <= v <= 1, "true, false or 0 to 1"),
    ] = False
    # The rest are keyword arguments of the analysis, passed on only if they are given.
    tolerance: Positive | None = None
    tie: Positive | None = None
    grid: Positive | None = None
    threads: Count | None = None
    support: Annotated[Support, one_of("support", Support)] | None = None
    surface_only: bool | None = None
    planes: Annotated[Planes, one_of("planes", Planes)] | None = None
    normals: Annotated[list[float], Field(min_length=1)] | None = None
    notch: Annotated[Notch, one_of("notch", Notch)] | None = None
    residue: Annotated[Residue, one_of("residue", Residue)] | None = None
    gate: float | None = None
    method: Annotated[SpectralMethod, one_of("method", SpectralMethod)] | None = None
    allowable: Positive | None = None
    only: Names | None = None
    exclude: Names | None = None
    load_factor: (
        Annotated[bool | float, checked(lambda v: isinstance(v, int | float), "true or a number")]
        | None
    ) = None
    hold_mean: bool | None = None
    seconds: Positive | None = None
    kilometres: Positive | None = None
    screen: Annotated[float | str, checked(_is_screen, 'a number or "auto"')] | None = None

    @model_validator(mode="after")
    def _fits_kind(self) -> Self:
        for key in self.given(*_KINDS_OF):
            if self.kind not in _KINDS_OF[key]:
                raise InputError(f"{key} is for {' and '.join(_KINDS_OF[key])}, not {self.kind}")
        answer_options(self.kind, self.load_factor, bool(self.hold_mean))
        if self.normals is not None and (len(self.normals) != 3 or not any(self.normals)):
            raise InputError(f"normals must be a direction such as [0, 0, 1], not {self.normals}")
        return self


class OutputTable(Table):
    files: Annotated[list[File], ONE_OR_MORE] = Field(default_factory=list)
    store: File | None = None


class Job(Table):
    format_version: int = FORMAT_VERSION
    draft: bool = False
    model: ModelTable
    material: MaterialTable | None = None
    sets: dict[str, MaterialTable] = Field(default_factory=dict)
    load: Annotated[list[LoadTable], ONE_OR_MORE] = Field(default_factory=list)
    history: HistoryTable | None = None
    blocks: BlocksTable | None = None
    modes: ModesTable | None = None
    random: RandomTable | None = None
    sweep: SweepTable | None = None
    event: Annotated[list[EventTable], ONE_OR_MORE] = Field(default_factory=list)
    analysis: AnalysisTable
    output: OutputTable = OutputTable()

    @field_validator("material", mode="before")
    @classmethod
    def _one_material(cls, value: object) -> object:
        if isinstance(value, list):
            raise InputError("there is one [material]; give the others as [sets.NAME]")
        return value

    @property
    def histories(self) -> dict[str, HistoryTable]:
        """The history or the events, each under its name in a message."""
        if self.history is not None:
            return {"[history]": self.history}
        return {f"[[event]] {number}": event for number, event in enumerate(self.event, 1)}

    @property
    def spectra(self) -> list[BlocksTable]:
        """The job's own, and those of its events."""
        return [each for each in (self.blocks, *(e.blocks for e in self.event)) if each is not None]

    @property
    def vibrations(self) -> list[RandomTable | SweepTable]:
        """The job's own random load or sweep, and those of its events."""
        owners: list[Job | EventTable] = [self, *self.event]
        return [each for owner in owners for each in (owner.random, owner.sweep) if each]

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.material is None and not self.sets:
            raise InputError("the table [material] is missing")
        if self.history is not None and self.event:
            raise InputError("give either [history] or [[event]], not both")
        if self.event and self.analysis.kind != "damage":
            raise InputError(f'[[event]] needs kind = "damage", not "{self.analysis.kind}"')
        self._check_vibration()
        if self.random or self.sweep:
            pass
        elif self.blocks is not None:
            if self.load or self.histories:
                raise InputError(
                    "[blocks] is the whole load. Give a constant stress as its static step, and "
                    "further loads as [[event]] tables, with the spectrum in one of them"
                )
        elif self.histories:
            self._check_histories()
        else:
            self._check_harmonic()
        several_frequencies = len({load.frequency for load in self.load} - {None}) > 1
        if self.analysis.equivalent_in_phase is not False and (
            self.histories or self.blocks or self.vibrations or several_frequencies
        ):
            raise InputError("equivalent_in_phase needs harmonic loads of one frequency")
        if self.analysis.equivalent_in_phase is not False and any(
            load.from_response or load.rotating_bending for load in self.load
        ):
            raise InputError(
                "equivalent_in_phase needs a phase for each load; a response has none, nor has "
                "rotating bending"
            )
        return self

    def _check_vibration(self) -> None:
        for name in self.given("random", "sweep"):
            if len(self.given(*_WHOLE_LOADS)) > 1 or self.load or self.histories:
                raise InputError(
                    f"[{name}] is the whole load. Give a constant stress as its mean step, and "
                    f"further loads as [[event]] tables, with [event.{name}] in one of them"
                )
            if self.analysis.kind != "damage":
                raise InputError(f'[{name}] needs kind = "damage", not "{self.analysis.kind}"')
        moves_base = any(isinstance(t, SweepTable) or t.psd is None for t in self.vibrations)
        if moves_base and self.modes is None:
            raise InputError("a moving base needs the table [modes], with their damping")
        if self.modes is not None and not moves_base:
            raise InputError("[modes] is for a [sweep], or for a [random] load with x, y or z")

    def _check_harmonic(self) -> None:
        if not self.load:
            raise InputError("there is no load: give [[load]] tables, a [history] or [blocks]")
        timed = any(load.frequency is not None for load in self.load)
        for number, load in enumerate(self.load, 1):
            if load.channel is not None:
                raise InputError(
                    f'[[load]] {number}: a channel needs its file: [history] channels = "FILE"'
                )
            if timed and load.frequency is None and load.amplitude:
                raise InputError(f"[[load]] {number}: give a frequency, as another load has one")

    def _check_histories(self) -> None:
        if self.load and self.event and all(event.given(*_WHOLE_LOADS) for event in self.event):
            raise InputError(
                "no event takes the [[load]] tables: blocks and vibration have their own steps"
            )
        for name, history in self.histories.items():
            if history.given(*_WHOLE_LOADS):
                continue
            if history.channels is None and self.load:
                raise InputError(
                    f'{name}: give channels = "FILE" to drive the loads, '
                    "or drop [[load]] to take the model's steps in turn"
                )
            if history.channels is not None and all(load.channel is None for load in self.load):
                raise InputError(f"{name}: no [[load]] names a channel of {history.channels.name}")
        for number, load in enumerate(self.load, 1):
            if load.given("amplitude"):
                raise InputError(
                    f"[[load]] {number}: beside channels, a load has a channel or a constant mean, "
                    "but no amplitude"
                )


def parse_job(table: dict[str, Any], folder: Path) -> Job:
    """The job in a parsed TOML file that lies in `folder`."""
    # First, as a later format may have keys that this one does not know.
    version = with_plain_keys(table).get("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(
            f"format_version is {shown(version)}, but this critplane reads {FORMAT_VERSION}"
        )
    try:
        return Job.model_validate(table, context={"folder": folder})
    except ValidationError as error:
        raise InputError(explain(error.errors()[0])) from None


def read_job(path: Path) -> Job:
    """The checked contents of a job file. No other file is opened."""
    if not path.is_file():
        raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: not a job file, as it is larger than {MAX_BYTES >> 20} MiB")
    table = read_toml(path)
    with within(str(path)):
        return parse_job(table, path.parent)
