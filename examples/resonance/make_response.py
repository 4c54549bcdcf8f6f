"""Writes the deck of the sensor bracket at resonance. Then `ccx response` solves it.

The load is 1 g along z, at the first natural frequency and a tenth below it.
"""

import runpy
from pathlib import Path

FOLDER = Path(__file__).parent
FIRST_MODE = 202.85

if __name__ == "__main__":
    lines = [runpy.run_path(FOLDER / "../shaker_bracket/make_modes.py")["deck"]().split("*STEP")[0]]
    lines += ["*STEP", "*FREQUENCY,STORAGE=YES", "6", "*END STEP"]
    lines += ["*STEP", "*STEADY STATE DYNAMICS", f"{0.9 * FIRST_MODE:.4f},{FIRST_MODE},2"]
    lines += ["*MODAL DAMPING", "1,6,0.02", "*DLOAD", "EALL,GRAV,9806.65,0,0,-1"]
    lines += ["*EL FILE", "S,NOE", "*END STEP", ""]
    (FOLDER / "response.inp").write_text("\n".join(lines), encoding="ascii")
