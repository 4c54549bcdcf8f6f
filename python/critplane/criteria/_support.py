"""What a criterion can be used with."""

from typing import Literal, NamedTuple, get_args

from critplane._status import Status

Analysis = Literal["endurance", "life", "damage"]
Measure = Literal["circle", "ellipse", "hull", "chord"]

MEASURES: tuple[Measure, ...] = get_args(Measure)
# Kinds of load.
IN_TIME, VIBRATION = ("harmonic", "sampled"), ("random", "sweep")
NOTCH_CORRECTIONS = ("neuber", "hoffmann_seeger", "incremental")


class Counted(NamedTuple):
    """How `damage` counts a criterion's cycles."""

    quantity: Literal[
        "signed stress", "normal stress", "shear stress", "normal strain", "shear strain"
    ]
    # The power of the load that its parameter grows with.
    degree: float = 1.0
    # Whether damage never falls as a plane value grows.
    monotonic: bool = True
    # Whether its equation holds only on the planes of largest shear, so that no other may count.
    largest_shear: bool = False

    @property
    def directed(self) -> bool:
        """Whether it is counted along a direction in the plane."""
        return self.quantity.startswith("shear")

    @property
    def has_plane(self) -> bool:
        """Whether it is counted on a plane."""
        return self.quantity != "signed stress"


class Support(NamedTuple):
    """A criterion's declaration. Refusals and the manual's table of combinations come from it."""

    analyses: tuple[Analysis, ...]
    # By the `_kind` of a load.
    loads: tuple[str, ...] = IN_TIME
    measures: tuple[Measure, ...] = ()
    # Those of `measures` that it has for a harmonic load alone.
    harmonic_measures: tuple[Measure, ...] = ()
    # A criterion with any works on strain.
    notch_corrections: tuple[str, ...] = ()
    # Whether planes="surface" can confine its choice of plane.
    surface_planes: bool = True
    # The flags by which it says that a node's value may be far too low.
    blind_spots: Status = Status.OK
    # Needed with "damage".
    counted: Counted | None = None
