"""A job with its files read: the arguments of one analysis."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from critplane import analysis
from critplane._errors import holding_doubts, warn
from critplane._plans import Progress
from critplane._results import Result
from critplane.criteria import Criterion, create
from critplane.io import read
from critplane.job._loads import JobLoad, build_load
from critplane.job._materials import assign, in_one_unit, load_materials
from critplane.job._recommended import recommend
from critplane.job._schema import Job, Kind
from critplane.job._sets import with_sets
from critplane.job._table import within
from critplane.loads import doubts
from critplane.materials import Material
from critplane.mesh import Model


@dataclass(frozen=True)
class Study:
    kind: Kind
    model: Model
    load: JobLoad
    material: Material | list[tuple[str | None, Material]]
    criteria: list[Criterion]
    options: dict[str, Any]

    def run(self, progress: Progress | None = None) -> list[Result]:
        """One result for each criterion."""
        results = getattr(analysis, self.kind)(
            self.load,
            self.material,
            self.criteria,
            model=self.model,
            progress=progress,
            **self.options,
        )
        return list(results.values())


def prepare(job: Job) -> Study:
    """Read a job's files, the model last, as what can be refused quickly comes first."""
    with within("[analysis]: criteria"):
        criteria = [_criterion(**table) for table in job.analysis.criteria]
    materials = load_materials(job)
    notes: list[str] = []
    if not criteria:
        with within("[analysis]: criteria"):
            criteria, reason = recommend(job, materials.values())
        notes.append(reason)
    uses_strain = any(one._uses_strain for one in criteria)
    with holding_doubts() as held:
        if job.draft:
            warn(
                "the job is a draft, whose material and load are placeholders: put in your own, "
                "then delete the line draft = true"
            )
        model, materials = in_one_unit(_read_model(job), materials)
        model, regions = with_sets(job, model)
        material = assign(model, materials, regions)
        load = build_load(job, model, notes, uses_strain=uses_strain)
    for one in [event.load for event in load] if isinstance(load, list) else [load]:
        held += doubts(one, model)
    model = replace(
        model, notes=(*model.notes, *dict.fromkeys(notes)), warnings=tuple(dict.fromkeys(held))
    )
    for doubt in model.warnings:
        warn(doubt)
    options = job.analysis.model_dump(
        exclude={"kind", "criteria", "equivalent_in_phase"}, exclude_unset=True
    )
    options |= regions
    if options.get("notch") == "none":
        options["notch"] = None
    if job.output.store is not None:
        options["out"] = job.output.store
    return Study(job.analysis.kind, model, load, material, criteria, options)


def named_inputs(job: Job) -> list[Path]:
    """The files that a job names. A model's file may name others: see `Model.files`."""
    files: list[Path] = []
    for source in job.model.file:
        files += source.values() if isinstance(source, dict) else [source]
    if job.modes is not None and job.modes.participation is None:
        printed = (file.with_suffix(".dat") for file in files if file.suffix == ".frd")
        files += [file for file in printed if file.is_file()]
    files += [
        table["file"] for table in (job.material or {}, *job.sets.values()) if "file" in table
    ]
    files += [table.file for table in job.spectra if table.file]
    files += [psd.file for t in job.vibrations for psd in getattr(t, "spectra", ()) if psd.file]
    return files + [table.channels for table in job.histories.values() if table.channels]


def _read_model(job: Job) -> Model:
    options = job.model.model_dump(exclude={"file"}, exclude_unset=True)
    return read(job.model.file, **options)


def _criterion(name: str, **options: Any) -> Criterion:
    return create(name, **options)
