"""Prints a pip constraint for the lowest allowed version of each dependency.

Those of the build, of the extras and of the group "objects" are among them.

Usage: python .ci/lowest.py > constraints.txt
"""

import re
import tomllib
from itertools import chain
from pathlib import Path


def lowest(pyproject):
    """`name==version` for each `name>=version`."""
    requirements = chain(
        pyproject["build-system"]["requires"],
        pyproject["project"]["dependencies"],
        *pyproject["project"]["optional-dependencies"].values(),
        pyproject["dependency-groups"]["objects"],
    )
    bounds = (re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", each) for each in requirements)
    return [f"{bound[1]}=={bound[2]}" for bound in bounds if bound]


if __name__ == "__main__":
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    print(*lowest(tomllib.loads(text)), sep="\n")
