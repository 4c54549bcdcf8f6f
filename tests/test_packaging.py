import re
import runpy
import tomllib
from pathlib import Path

import critplane as cp

ROOT = Path(__file__).parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PROJECT = PYPROJECT["project"]
EXTRAS = PROJECT["optional-dependencies"]


def test_the_package_and_its_metadata_have_one_version():
    source = PYPROJECT["tool"]["scikit-build"]["metadata"]["version"]["input"]
    assert "version" not in PROJECT
    assert runpy.run_path(str(ROOT / source))["__version__"] == cp.__version__


def included(extra):
    return set(",".join(re.findall(r"critplane\[(.*?)\]", " ".join(EXTRAS[extra]))).split(","))


def test_all_is_complete_and_numpy2_lacks_only_nastran():
    assert included("all") == {"numpy2", "nastran"}
    assert included("numpy2") == EXTRAS.keys() - {"all", "numpy2", "nastran"}


def test_every_extra_that_a_message_names_exists():
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("python/**/*.py"))
    named = set(re.findall(r'(?:\bextra=|Library\([^()]*)"(\w+)"[,)]', source))
    assert {"hdf5", "nastran"} <= named <= EXTRAS.keys()


def test_every_dependency_has_a_lower_bound_that_ci_installs():
    pins = runpy.run_path(str(ROOT / ".ci" / "lowest.py"))["lowest"](PYPROJECT)
    objects = PYPROJECT["dependency-groups"]["objects"]
    groups = (
        PYPROJECT["build-system"]["requires"],
        PROJECT["dependencies"],
        *EXTRAS.values(),
        objects,
    )
    names = {re.match(r"[\w.-]+", each)[0] for group in groups for each in group}
    assert {pin.partition("==")[0] for pin in pins} == names - {"critplane"}
    assert "numpy==1.26" in pins
