"""Axes whose ticks and legend are a few strokes.

matplotlib makes five artists for a tick and lays out a legend in nested boxes, which takes two
thirds of a small chart's time. These have upright labels, and are for SVG, whose unit is the point.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis, YAxis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

_TICK, _PAD, _LABEL_PAD = 3.5, 3.5, 4.0
# Shares of a font's size.
_ASCENT, _DESCENT = 0.76, 0.21
_SAMPLE, _SAMPLE_PAD, _COLUMN_PAD, _ROW = 1.5, 0.4, 0.9, 1.25
_WIDTHS: dict[str, float] = {}


class RuledFigure(Figure):
    """All its axes are ruled, those of a colour bar too."""

    def add_subplot(self, *place: Any, **options: Any) -> Any:
        return super().add_subplot(*place, **options, axes_class=_RuledAxes)


class _RuledAxes(Axes):
    def _init_axis(self) -> None:
        self.xaxis, self.yaxis = _Across(self, clear=False), _Upward(self, clear=False)

    def draw(self, renderer: Any) -> None:
        # A spine finds its place when it is first asked, which is usually by a tick.
        for side in ("left", "bottom", "right", "top"):
            if self.spines[side].get_visible():
                self.spines[side].get_position()
        super().draw(renderer)

    def legend(self, *_: Any, ncols: int = 1, **__: Any) -> Any:
        return self.add_artist(_Key(*self.get_legend_handles_labels(), ncols))


class _Pen:
    """Writes text of one size, without measuring it."""

    def __init__(self, renderer: Any, size: float | str) -> None:
        self._renderer, self._state = renderer, renderer.new_gc()
        self._font = FontProperties(size=size)
        self._anchor = Text(rotation_mode="anchor", transform=IdentityTransform())
        self.size = self._font.get_size_in_points()

    def write(self, x: float, baseline: float, text: str, align: Any, angle: float = 0) -> None:
        if not text:
            return
        self._anchor.set_position((x, baseline))
        self._anchor.set_horizontalalignment(align)
        down = self._renderer.get_canvas_width_height()[1] - baseline
        text = text.replace(r"\$", "$")
        self._renderer.draw_text(self._state, x, down, text, self._font, angle, mtext=self._anchor)

    def width(self, text: str) -> float:
        text = text.replace(r"\$", "$")
        for letter in set(text) - _WIDTHS.keys():
            # Between two others, a letter takes its full advance.
            with_it, without = (
                self._renderer.get_text_width_height_descent(each, self._font, False)[0]
                for each in (f"|{letter}|", "||")
            )
            _WIDTHS[letter] = (with_it - without) / self.size
        return self.size * sum(_WIDTHS[letter] for letter in text)


class _Ruler(Axis):
    """The grid, ticks and labels of an axis, by its own locator and formatter."""

    majorTicks = minorTicks = ()  # type: ignore[assignment]

    def get_major_ticks(self, numticks: int | None = None) -> list[Any]:
        return []

    get_minor_ticks = get_major_ticks

    def draw(self, renderer: Any) -> None:
        formatter, along = self.get_major_formatter(), int(isinstance(self, YAxis))
        values = np.asarray(self.get_majorticklocs(), float)
        texts = formatter.format_ticks(values.tolist())
        low, high = self.axes.bbox.get_points()
        scaled = self.get_transform().transform
        first, last = scaled(np.asarray(self.get_view_interval()))
        shares = (scaled(values) - first) / (last - first)
        shown = np.abs(shares - 0.5) <= 0.5 + 1e-9
        places = low[along] + shares[shown] * (high - low)[along]
        texts = [text for text, keep in zip(texts, shown, strict=True) if keep]
        on_right = str(self.get_label_position()) == "right"
        edge, outward = (high[0], 1) if on_right else (low[1 - along], -1)

        def strokes(start: float, end: float, colour: Any, width: float) -> None:
            lines = np.empty((len(places), 2, 2))
            lines[..., along], lines[..., 1 - along] = places[:, None], (start, end)
            state = renderer.new_gc()
            state.set_foreground(colour)
            state.set_linewidth(width)
            path = Path(lines.reshape(-1, 2), [Path.MOVETO, Path.LINETO] * len(places))
            renderer.draw_path(state, path, IdentityTransform())

        if len(places):
            if (grid := self.get_tick_params())["gridOn"]:
                strokes(low[1 - along], high[1 - along], grid["grid_color"], grid["grid_linewidth"])
            strokes(edge, edge + outward * _TICK, "black", 0.8)
        edge += outward * (_TICK + _PAD)
        middle, power = (low + high)[along] / 2, formatter.get_offset()
        small = _Pen(renderer, rcParams["ytick.labelsize" if along else "xtick.labelsize"])
        large = _Pen(renderer, rcParams["axes.labelsize"])
        if along:
            align = "left" if on_right else "right"
            for place, text in zip(places, texts, strict=True):
                small.write(edge, place - 0.36 * small.size, text, align)
            edge += outward * (max(map(small.width, texts), default=0) + _LABEL_PAD)
            edge += large.size * (_ASCENT if on_right else -_DESCENT)
            large.write(edge, middle, self.label.get_text(), "center", 90)
            shift = self.get_offset_text()
            x = low[0] + shift.get_position()[0] * (high - low)[0]
            small.write(x, high[1] + 3, power, shift.get_horizontalalignment())
        else:
            for place, text in zip(places, texts, strict=True):
                small.write(place, edge - _ASCENT * small.size, text, "center")
            edge -= small.size + _LABEL_PAD
            large.write(middle, edge - _ASCENT * large.size, self.label.get_text(), "center")
            small.write(high[0], edge + 1 - _ASCENT * small.size, power, "right")


class _Across(_Ruler, XAxis):
    pass


class _Upward(_Ruler, YAxis):
    pass


class _Key(Artist):
    """A legend above the axes. It takes a further row for what does not fit."""

    def __init__(self, handles: Sequence[Any], labels: Sequence[str], columns: int) -> None:
        super().__init__()
        self.set_zorder(5)
        self._samples, self._labels, self._columns = [*map(_sample, handles)], labels, columns

    def get_lines(self) -> list[Line2D]:
        return self._samples

    def draw(self, renderer: Any) -> None:
        assert self.axes is not None
        pen, box = _Pen(renderer, "small"), self.axes.bbox
        start, end = box.x0 + 0.2 * pen.size, renderer.get_canvas_width_height()[0]
        places, x, row, column = [], start, 0, 0
        for label in self._labels:
            width = (_SAMPLE + _SAMPLE_PAD) * pen.size + pen.width(label)
            if column == self._columns or (column and x + width > end):
                x, row, column = start, row + 1, 0
            places.append((x, row))
            x, column = x + width + _COLUMN_PAD * pen.size, column + 1
        for (x, own), sample, label in zip(places, self._samples, self._labels, strict=True):
            baseline = box.y1 + 0.01 * box.height + (0.45 + _ROW * (row - own)) * pen.size
            sample.set_data(
                x + pen.size * np.linspace(0, _SAMPLE, 3), np.full(3, baseline + 0.35 * pen.size)
            )
            sample.draw(renderer)
            pen.write(x + (_SAMPLE + _SAMPLE_PAD) * pen.size, baseline, label, "left")


def _sample(handle: Any) -> Line2D:
    """A piece of a line, or of a patch, to be placed in points."""
    look: dict[str, Any] = {"linestyle": handle.get_linestyle(), "lw": handle.get_linewidth()}
    if isinstance(handle, Line2D):
        look |= {"color": handle.get_color(), "marker": handle.get_marker(), "markevery": [1]}
        look |= {"ms": handle.get_markersize(), "mec": handle.get_markeredgecolor()}
        look |= {"mew": handle.get_markeredgewidth()}
    elif handle.get_fill():
        look |= {"color": handle.get_facecolor(), "lw": 5, "solid_capstyle": "butt"}
    else:
        look |= {"color": handle.get_edgecolor()}
    return Line2D([], [], transform=IdentityTransform(), **look)
