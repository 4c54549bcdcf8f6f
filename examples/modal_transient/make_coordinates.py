"""Writes coordinates.csv: the modal coordinates of the sensor bracket under one shock.

The base gets a half sine of 200 g and 6 ms along z. Solvers can print such a table.
"""

from pathlib import Path

import numpy as np
from scipy.signal import lsim

import critplane as cp

FOLDER = Path(__file__).parent
PEAK, DURATION, DAMPING = 200 * 9806.65, 0.006, 0.02

if __name__ == "__main__":
    modes = cp.Modes.read(FOLDER / "../shaker_bracket/modes.frd", damping=DAMPING, length_unit="mm")
    time = np.arange(1000) * 2e-4
    base = PEAK * np.sin(np.pi * time / DURATION) * (time < DURATION)
    columns = [time]
    for omega, share in zip(2 * np.pi * modes.frequency, modes.participation[:, 2], strict=True):
        columns.append(-share * lsim(([1], [1, 2 * DAMPING * omega, omega**2]), base, time)[1])
    names = ",".join(["Time (s)", *(f"q{mode}" for mode in range(1, len(columns)))])
    table = np.transpose(columns).round(8) + 0.0
    np.savetxt(FOLDER / "coordinates.csv", table, "%.4g", ",", header=names, comments="")
