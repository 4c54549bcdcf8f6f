"""Readers that fail as libraries do on corrupt files, where a child process can import them."""

import importlib
import os
import sys
from types import SimpleNamespace

import numpy as np

from critplane.mesh._model import Model


def abort(path, options):
    os.abort()


def leave(path, options):
    sys.exit(1)


def allocate(path, options):
    np.empty(3 * 2**30, np.uint8)


def chatter(path, options):
    os.write(1, b"reading")
    os.write(2, b"warning")
    return Model(stress=np.full((1, 1, 6), 7.0), ids=np.array([os.getpid()]))


def import_slowly(path, options):
    """Imports `slow.part` from `path` with about a second to spend. Then spins, if told to."""
    from critplane.io import _child

    _child._BASE_SECONDS = 0.3
    _child._limit_resources(0)
    sys.path.insert(0, str(path))
    importlib.import_module("slow.part")
    while (path / "spin").exists():
        pass
    return Model(stress=np.ones((1, 1, 6)))


def spin_on_windows(path, options):
    """Loops in C with the interpreter's lock, under the limits that Windows gets."""
    from critplane.io import _child

    _child.sys, _child._BASE_SECONDS = SimpleNamespace(platform="win32"), 0.01
    _child._limit_resources(0)
    sum(range(10**12))
