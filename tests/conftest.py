import sys
from pathlib import Path

import pytest
from hypothesis import settings

from as_windows import imitate

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")

_NO_SHARED = "the folder of public test files, ../shared, is absent"


def pytest_addoption(parser):
    parser.addoption("--as-windows", action="store_true", help="imitate Windows' files, on Linux")
    parser.addoption("--no-skips", action="store_true", help="fail what skips, but for ../shared")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _failed_if_skipped((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _failed_if_skipped((yield), collector.config)


def _failed_if_skipped(report, config):
    """A library that does not load would otherwise pass for one that works."""
    skipped = report.skipped and not hasattr(report, "wasxfail")
    if skipped and config.getoption("--no-skips", False) and _NO_SHARED not in report.longrepr[2]:
        report.outcome, report.longrepr = "failed", report.longrepr[2]
    return report


@pytest.fixture
def as_windows(monkeypatch):
    """Files behave as on Windows."""
    if sys.platform == "linux":
        imitate(monkeypatch)
    elif sys.platform != "win32":
        pytest.skip("Windows is imitated through Linux's /proc")


@pytest.fixture(autouse=True)
def _as_windows_if_asked(request):
    if request.config.getoption("--as-windows", False):
        request.getfixturevalue("as_windows")


@pytest.fixture
def symlinks(tmp_path_factory):
    """Skips the test where symbolic links cannot be made."""
    try:
        (tmp_path_factory.mktemp("links") / "link").symlink_to("target")
    except OSError:
        pytest.skip("Windows allows symbolic links only in Developer Mode")


@pytest.fixture(scope="session")
def shared():
    """The folder of public test files, which lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "fe-files").is_dir():
        pytest.skip(_NO_SHARED)
    return folder
