"""The report's own axes, against those that matplotlib draws."""

import base64
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

from critplane.plot import _style
from critplane.report._page import drawing, house_style
from critplane.report._rulers import RuledFigure


def linear(ax):
    ax.plot([-3, 170], [0.2, -1.4])


def logarithmic(ax):
    ax.loglog([1e2, 1e8], [700, 200])
    _style.log_ticks(ax.xaxis, 1e2, 1e8)
    _style.log_ticks(ax.yaxis, 200, 700)


def in_pascals(ax):
    ax.plot([0, 1], [-3e8, 3e8])


def with_a_bar(ax):
    ax.figure.colorbar(ax.imshow([[0, 1], [2, 30]]), ax=ax, label="level")


def with_a_legend(ax):
    ax.plot([0, 1], [0, 1], "o--", label=_style.literal("$5 and $6"))
    ax.stairs([1], [0, 1], fill=True, label="damage")
    _style.legend(ax, 2)


def elements(draw, quick, tag):
    def chart(ax):
        draw(ax)
        _style.finish(ax, "across", "up")

    with house_style():
        svg = ElementTree.fromstring(
            base64.b64decode(
                drawing(chart, make=RuledFigure if quick else Figure).partition(",")[2]
            )
        )
    return [each for each in svg.iter() if each.tag.endswith("}" + tag)]


def texts(draw, quick):
    found = elements(draw, quick, "text")
    return [t.text for t in found], np.array([[t.get("x"), t.get("y")] for t in found], float)


@pytest.mark.parametrize("draw", [linear, logarithmic, in_pascals, with_a_bar, with_a_legend])
def test_the_same_labels_stand_in_the_same_places(draw):
    (words, places), (expected_words, expected_places) = texts(draw, True), texts(draw, False)
    assert words == expected_words
    assert np.abs(places - expected_places).max() < 2


@pytest.mark.parametrize("draw", [linear, logarithmic, with_a_bar])
def test_the_frame_is_the_same(draw):
    ours, theirs = (
        [
            path.get("d")
            for path in elements(draw, quick, "path")
            if "#8a949e" in path.get("style", "")
        ]
        for quick in (True, False)
    )
    assert len(ours) >= 4
    assert ours == theirs
