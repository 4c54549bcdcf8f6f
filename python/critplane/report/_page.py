"""Filling a template, and the figures that go into it."""

import base64
import contextlib
import io
import threading
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib import resources
from typing import Any, NamedTuple

import jinja2
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from critplane._files import PathLike, atomic_path
from critplane._version import __version__
from critplane.plot import number

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    "axes.edgecolor": "#8a949e",
    "axes.linewidth": 0.6,
    "axes.titley": 1.0,  # else every axis is measured, to place a title above it
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 5),
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "svg.fonttype": "none",
    "svg.hashsalt": "critplane",
}
DPI = 170
_PLAIN = partial(Figure, dpi=DPI)
# matplotlib's settings belong to the whole process.
_DRAWING = threading.Lock()


class Chart(NamedTuple):
    title: str
    source: str
    caption: str = ""


def write_page(path: PathLike, template: str, **content: Any) -> None:
    """Everything in `content` is escaped."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("critplane.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "grouped": "{:,}".format}
    page = environment.get_template(template).render(content, version=__version__)
    with atomic_path(path) as draft:
        draft.write_bytes(page.replace("\0", "\ufffd").encode("utf-8", "replace"))


def plotly_script() -> str:
    return (resources.files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")


def data_url(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """The report's looks, whatever the user's settings, which come back afterwards."""
    with _DRAWING, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # The browser sets the text, in fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def drawing(
    draw: Callable[..., Axes],
    size: tuple[float, float] = (3.7, 2.9),
    margins: tuple[float, float, float, float] = (0.78, 0.45, 0.14, 0.26),
    make: Callable[[tuple[float, float]], Figure] = _PLAIN,
) -> str:
    """The address of an SVG of `draw(ax=...)`. Sizes are in inches; margins start at the left.

    Fixed margins take half the time of a layout engine. As an image, an SVG can run no script.
    """
    (width, height), (left, bottom, right, top) = size, margins
    figure = make(size)
    FigureCanvasSVG(figure)
    figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - top / height)
    draw(ax=figure.add_subplot())
    text = io.BytesIO()
    figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return data_url("image/svg+xml", text.getvalue())
