"""What can be said about one node's result."""

import enum
from typing import Literal, NamedTuple


class Status(enum.IntFlag):
    """Bit flags, one word per node. The values are stored in result files and never change."""

    OK = 0
    INVALID_INPUT = 1
    NOT_CONVERGED = 2
    COMPRESSIVE_MEAN = 4
    BELOW_ONE_CYCLE = 8
    OUTSIDE_CURVE = 16
    OUTSIDE_FIT = 32
    NEGATIVE_RADICAND = 64
    NON_PROPORTIONAL = 128
    NOT_ASSESSED = 256
    SKIPPED = 512
    IMPLAUSIBLE_STRESS = 1024
    IMPLAUSIBLE_STRAIN = 2048
    NEAR_TIE = 4096
    STRAIN_MISMATCH = 8192
    ABOVE_ULTIMATE = 16384
    CAPTURED_PLANE = 32768
    OFF_SECTION = 65536
    MEAN_DOMINATED = 131072
    SEVERAL_CYCLES = 262144
    BETWEEN_EVENTS = 524288
    COARSE_MESH = 1048576
    PATH_LEAVES_PART = 2097152
    UNRELIABLE_SIGN = 4194304
    MEAN_AT_STRENGTH = 8388608
    MEAN_UNDERRATED = 16777216
    ESTIMATED_CURVE = 33554432
    COARSE_FRF = 67108864
    NARROW_PASS = 134217728
    UNPROVED_SEARCH = 268435456

    @property
    def unsafe(self) -> bool:
        """Whether any of these flags means that the part may be worse than the result says."""
        return any(MEANINGS[flag].unsafe for flag in self)


class Meaning(NamedTuple):
    """What a flag says, and when it makes a warning of the whole result.

    It counts "anywhere"; near the "worst" node; or, as it says that the value may be far too low,
    wherever the node's "stress" could put it there. A "rival" counts if it would be the worst.
    Where a flag does not count it makes a note. One that was "asked" for makes neither, and one
    that is only "noted" never counts.
    """

    cause: str
    remedy: str
    counts: Literal["anywhere", "worst", "stress", "rival", "asked", "noted"]
    unsafe: bool = True
    # When that warning is also issued in Python. It is decisive if the worst value shown may be
    # too mild by it.
    issued: Literal["always", "if_decisive", "never"] = "always"


MEANINGS = {
    Status.INVALID_INPUT: Meaning(
        "NaN or infinity in the input; the result is NaN",
        "Check that the solver finished and wrote every step",
        "anywhere",
    ),
    Status.NOT_CONVERGED: Meaning(
        "a root or an increment did not converge; the result is NaN",
        "Check the size of the stress, and the material's curves",
        "anywhere",
    ),
    Status.COMPRESSIVE_MEAN: Meaning(
        "a compressive mean so large that the criterion's normal term grows",
        "Compare with findley",
        "worst",
        unsafe=False,
        issued="never",
    ),
    Status.BELOW_ONE_CYCLE: Meaning(
        "a life below one cycle", "Check the static strength", "worst", unsafe=False, issued="never"
    ),
    Status.OUTSIDE_CURVE: Meaning(
        "a life outside the range of the fatigue curve, which was extrapolated",
        "Use a curve that covers it",
        "worst",
        issued="never",
    ),
    Status.OUTSIDE_FIT: Meaning(
        "a load outside the range that the criterion was fitted to",
        "Compare with findley",
        "stress",
        issued="never",
    ),
    Status.NEGATIVE_RADICAND: Meaning(
        "a negative radicand in the criterion, taken as zero",
        "Compare with findley",
        "stress",
        issued="never",
    ),
    Status.NON_PROPORTIONAL: Meaning(
        "a non-proportional load under a method for proportional ones",
        "Use a critical-plane criterion, and notch='auto'",
        "worst",
    ),
    Status.NOT_ASSESSED: Meaning(
        "outside the selection; the result is NaN", "", "asked", unsafe=False
    ),
    Status.SKIPPED: Meaning(
        "skipped because a bound shows its damage to be small", "", "asked", unsafe=False
    ),
    Status.IMPLAUSIBLE_STRESS: Meaning(
        "a stress over 100 times the material's strength",
        "Check that load and material have the same units",
        "anywhere",
    ),
    Status.IMPLAUSIBLE_STRAIN: Meaning(
        "a strain over 0.2, or far below stress over modulus",
        "Check that it is the total strain, and not in per cent",
        "anywhere",
    ),
    Status.NEAR_TIE: Meaning(
        "a plane that is nearly tied with the critical one, and over 3 % more damaging",
        "Run again with 2.5 times the tie, or with a criterion of the most damaging plane",
        "rival",
        issued="never",
    ),
    Status.ABOVE_ULTIMATE: Meaning(
        "a stress above the ultimate strength, which no fatigue criterion covers",
        "Check the static strength, and the load's size and units",
        "anywhere",
        issued="if_decisive",
    ),
    Status.CAPTURED_PLANE: Meaning(
        "a mean stress that turns the fracture plane away from the amplitude, so that it looks "
        "safer than without the mean",
        "Use findley or papuga there",
        "stress",
        issued="if_decisive",
    ),
    Status.OFF_SECTION: Meaning(
        "an amplitude of which the section across the criterion's axis carries little",
        "Give the part's axis, or use findley",
        "stress",
        issued="if_decisive",
    ),
    Status.MEAN_DOMINATED: Meaning(
        "damage that comes mostly from the mean stress of very small cycles, and so from noise",
        "Filter the channels, or use elastic_swt or a strain-life criterion",
        "worst",
        issued="never",
    ),
    Status.STRAIN_MISMATCH: Meaning(
        "a strain that does not go with the stress",
        "Give the mechanical strain without thermal expansion, in all its components, and say "
        "whether its shear is engineering; or leave the strain out",
        "anywhere",
    ),
    Status.SEVERAL_CYCLES: Meaning(
        "a load that holds several cycles, of which life takes only the largest",
        "Use damage, which counts them all",
        "worst",
    ),
    Status.BETWEEN_EVENTS: Meaning(
        "a large cycle between the events, which is not counted",
        "Add an event that goes from one to the other, or join them in one history",
        "stress",
    ),
    Status.COARSE_MESH: Meaning(
        "a peak of stress on a mesh that is too coarse for notch support",
        "Refine it to a quarter of the notch's radius",
        "worst",
    ),
    Status.PATH_LEAVES_PART: Meaning(
        "a critical distance that leads out of the part, and so no support",
        "Check critical_distance and length_unit, or use support='gradient' for thin walls",
        "rival",
        unsafe=False,
    ),
    Status.UNRELIABLE_SIGN: Meaning(
        "a signed stress that hides part of the amplitude, as in shear or across a larger mean",
        "Use normal_stress or findley there",
        "stress",
        issued="if_decisive",
    ),
    Status.MEAN_AT_STRENGTH: Meaning(
        "a mean stress that leaves no strength under the mean-stress rule",
        "Check the static strength",
        "worst",
        unsafe=False,
        issued="never",
    ),
    Status.MEAN_UNDERRATED: Meaning(
        "a tensile mean, to which the criterion is less sensitive than the material",
        "Compare with normal_stress or signed_von_mises, under mean_stress='fkm'",
        "worst",
    ),
    Status.ESTIMATED_CURVE: Meaning(
        "a finite life from the estimated S-N line of slope 5, which suits notched parts and gave "
        "smooth ones 4 to 29 times their tested lives",
        "Give a measured axial_curve, or compare with strain-life",
        "worst",
    ),
    Status.COARSE_FRF: Meaning(
        "an FRF whose frequencies are too far apart for its resonances, so that the damage can be "
        "several times too high or too low",
        "Solve in steps of half the damping ratio times the frequency, or use the modes",
        "worst",
    ),
    Status.NARROW_PASS: Meaning(
        "a damage below the allowable one by less than the spectral method can be in error",
        "Compare with method='narrow_band', or count a history of the same spectrum",
        "worst",
        issued="never",
    ),
    Status.UNPROVED_SEARCH: Meaning(
        "a critical plane that is not proved to be within the tolerance of the best, as the "
        "criterion has corners there that the search cannot bound",
        "Compare with grid=1",
        "noted",
        unsafe=False,
        issued="never",
    ),
}


def describe(flag: Status) -> str:
    """One flag in words."""
    return MEANINGS[flag].cause
