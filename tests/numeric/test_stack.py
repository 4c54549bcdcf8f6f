import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import threading
from concurrent.futures import ThreadPoolExecutor
from scale_cases import KINDS, analyse, unit_stress

threading.stack_size(512 << 10)
with ThreadPoolExecutor(1) as pool:
    for kind in KINDS:
        pool.submit(analyse, kind, unit_stress(20), threads=1).result()
"""


@pytest.mark.unsanitized
def test_the_kernel_fits_the_stack_that_macos_gives_a_thread():
    path = os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=os.environ | {"PYTHONPATH": path})
    assert done.returncode == 0
