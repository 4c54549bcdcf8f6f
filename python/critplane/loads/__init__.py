"""What the stress at each node does in time."""

from critplane.loads._arrays import Floats as Floats
from critplane.loads._arrays import Stored as Stored
from critplane.loads._arrays import as_stored as as_stored
from critplane.loads._blocks import Blocks
from critplane.loads._doubts import doubts as doubts
from critplane.loads._duty import DutyCycle as DutyCycle
from critplane.loads._duty import Event as Event
from critplane.loads._duty import sampled as sampled
from critplane.loads._frames import without_time as without_time
from critplane.loads._harmonic import Harmonic
from critplane.loads._load import KernelLoad as KernelLoad
from critplane.loads._load import Load as Load
from critplane.loads._rotation import rotation_parts as rotation_parts
from critplane.loads._sampled import History, Superposition
from critplane.loads._vibration import AXES as AXES
from critplane.loads._vibration import PSD, Modes, Random, Sweep
from critplane.loads._vibration import KernelVibration as KernelVibration
from critplane.loads._vibration import Vibration as Vibration
from critplane.loads._vibration import quantity_of as quantity_of

__all__ = ["PSD", "Blocks", "Harmonic", "History", "Modes", "Random", "Superposition", "Sweep"]
