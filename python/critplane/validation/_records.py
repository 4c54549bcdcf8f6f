"""What a validation yields: one record per test and criterion, and their statistics."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from critplane.loads import Floats

Kind = Literal["endurance", "life"]
Loading = Literal["axial", "torsion", "proportional", "non-proportional", "several cycles"]
INDEX_BANDS = (5, 7, 10, 14)
LIFE_FACTORS = (2, 3)
_COVERED = 0.95
# A ratio of lives or an error index beyond this counts as this, in the scatter and the rank.
_FARTHEST = 100.0


@dataclass(frozen=True, kw_only=True)
class Record:
    """One criterion on one test. The error index is in per cent, and positive is conservative.

    At a fatigue limit, the two amplitudes are √(Σσa² + 3Στa²) over the components: as tested, and
    times the safety factor.
    """

    data_set: str
    test: str
    material: str
    criterion: str
    kind: Kind
    sigma_a: float
    sigma_m: float
    tau_a: float
    tau_m: float
    phase: float
    error_index: float = math.nan
    psi_f: float = math.nan
    psi_c: float = math.nan
    measured_cycles: float = math.nan
    predicted_cycles: float = math.nan
    runout: bool = False
    status: int = 0
    note: str = ""
    loading: Loading | None = None
    has_mean: bool = False
    eps_a: float = math.nan
    gamma_a: float = math.nan
    measured_amplitude: float = math.nan
    predicted_amplitude: float = math.nan


@dataclass(frozen=True)
class LimitStatistics:
    """Of the error index. `within` maps a band, in per cent, to the fraction of tests inside it.

    `least_safe` is the lowest index. `margin` is the factor on the utilization with which 95 % of
    the tests would have reached 1.
    """

    tests: int
    mean: float
    mean_absolute: float
    deviation: float
    within: Mapping[int, float]
    least_safe: float = math.nan
    margin: float = math.nan


@dataclass(frozen=True)
class LifeStatistics:
    """Of predicted over measured life. `within` maps a factor to the fraction inside it.

    `scatter` is the standard deviation of its logarithm, as a factor. `least_safe` is the highest
    ratio. `margin` is the divisor of the life with which 95 % of the tests would have outlasted it.
    """

    tests: int
    median_ratio: float
    within: Mapping[int, float]
    scatter: float = math.nan
    least_safe: float = math.nan
    margin: float = math.nan


@dataclass(frozen=True, repr=False)
class Validation:
    """The result of `validate`.

    Attributes:
        sources: The origin of each data set.
        notes: For each data set, what was left out or lies outside a criterion's range.
    """

    records: tuple[Record, ...]
    sources: Mapping[str, str]
    notes: Mapping[str, tuple[str, ...]]

    def __repr__(self) -> str:
        return f"<Validation: {len(self.records):,} predictions for {'; '.join(self.sources)}>"

    def limit_statistics(self) -> dict[tuple[str, str], LimitStatistics]:
        """By (data set, criterion), for the fatigue limits. The deviation is the sample's.

        An infinite index, as by Goodman's rule under a mean above the ultimate strength, is in no
        band, and in neither the means nor the deviation.
        """
        statistics = {}
        for key, records in self._groups("endurance").items():
            index = np.array([record.error_index for record in records])
            finite = index[~np.isinf(index)] if np.isfinite(index).any() else index[:1]
            statistics[key] = LimitStatistics(
                len(index),
                float(finite.mean()),
                float(np.abs(finite).mean()),
                float(finite.std(ddof=1)) if len(finite) > 1 else math.nan,
                {band: float(np.mean(np.abs(index) <= band)) for band in INDEX_BANDS},
                float(index.min()),
                100 / max(100 - _covering(-index), 1e-300),
            )
        return statistics

    def life_statistics(self) -> dict[tuple[str, str], LifeStatistics]:
        """By (data set, criterion), for the lives. An infinite or missing prediction is a miss."""
        statistics = {}
        for key, records in self._groups("life").items():
            ratio = np.array([r.predicted_cycles / r.measured_cycles for r in records])
            statistics[key] = LifeStatistics(
                len(ratio),
                float(np.median(ratio)),
                {f: float(np.mean((ratio <= f) & (ratio >= 1 / f))) for f in LIFE_FACTORS},
                math.exp(_logarithms(ratio).std(ddof=1)) if len(ratio) > 1 else math.nan,
                float(ratio.max()),
                _covering(ratio),
            )
        return statistics

    def ranking(self) -> dict[str, list[str]]:
        """Each data set's criteria, best first: by the root mean square of the error index, or of
        the logarithm of the ratio of lives. Those that could not predict every test come last."""
        scores: dict[str, dict[str, tuple[int, float]]] = {}
        for (name, label), records in (self._groups("endurance") | self._groups("life")).items():
            errors = np.minimum([record.error_index for record in records], _FARTHEST)
            if records[0].kind == "life":
                errors = _logarithms(
                    np.array([r.predicted_cycles / r.measured_cycles for r in records])
                )
            score = float(np.nan_to_num(np.mean(errors**2), nan=np.inf))
            # Criteria that agree but for the search's rounding keep their order.
            scores.setdefault(name, {})[label] = -len(records), float(f"{score:.4g}")
        return {name: sorted(own, key=own.__getitem__) for name, own in scores.items()}

    def _groups(self, kind: Kind) -> dict[tuple[str, str], list[Record]]:
        """A run-out has no measured life, so it is in no statistic."""
        groups: dict[tuple[str, str], list[Record]] = {}
        for record in self.records:
            if record.kind == kind and not record.runout:
                groups.setdefault((record.data_set, record.criterion), []).append(record)
        return groups


def _covering(values: Floats) -> float:
    """The least value that 95 % of them do not exceed."""
    return float(np.sort(values)[math.ceil(_COVERED * len(values) - 1e-9) - 1])


def _logarithms(ratios: Floats) -> Floats:
    return np.log(np.clip(np.nan_to_num(ratios, nan=_FARTHEST), 1 / _FARTHEST, _FARTHEST))
