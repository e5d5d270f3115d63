"""A study's figures, in matplotlib."""

import math
import textwrap
from typing import Any

import numpy as np

from ._request import InputError

MARKERS = "osD^v<>PX*ph"
MOST_PANELS = 60  # in one figure, whose height matplotlib limits
DASHES = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1))]


def literal(text: str) -> str:
    """So that it is not read as mathematics."""
    return text.replace("$", r"\$")


def new_figure(width: float, height: float) -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs matplotlib; install it") from error
    return pyplot.figure(figsize=(width, height), constrained_layout=True)


def draw_background(axes: Any, chart: dict[str, Any], joined: bool) -> None:
    if "band_low" in chart:
        x, low, high = (np.array(chart[key])
                        for key in ("x", "band_low", "band_high"))
        if joined:
            axes.fill_between(x, low, high, color="#dddddd", linewidth=0)
        else:
            axes.bar(x, high - low, 1, low, color="#dddddd")
    if "level" in chart:
        axes.axhline(chart["level"], color="#777777", linewidth=1)


def draw_chart(axes: Any, chart: dict[str, Any]) -> None:
    x = np.array(chart["x"])
    joined = len(x) > 1 and not chart["x_names"]
    draw_background(axes, chart, joined)
    for number, line in enumerate(chart["lines"]):
        y = np.maximum(line["y"], chart.get("floor", -math.inf))
        look = {"color": line["colour"], "markersize": 5,
                "marker": MARKERS[number % len(MARKERS)]}
        # Cases have no order, so their points stand side by side.
        at = x if joined else x + 0.7 * (
            (number + 0.5) / len(chart["lines"]) - 0.5)
        axes.plot(at, np.where(line["few"], np.nan, y), linewidth=1.2, **look,
                  linestyle=DASHES[number % len(DASHES)] if joined else "",
                  label=" " + literal(line["estimator"]))
        axes.plot(at, np.where(line["few"], y, np.nan), alpha=0.3,
                  linestyle="", **look)
    if "floor" in chart:
        axes.set_yscale("log")
        limits = axes.get_ylim()
        ticks = chart["ticks"]
        axes.set_yticks([tick["at"] for tick in ticks],
                        [tick["label"] for tick in ticks])
        axes.set_ylim(limits)
        axes.minorticks_off()
    if chart["x_names"]:
        axes.set_xticks(x, [literal(name) for name in chart["x_names"]])
    axes.set(title=literal(textwrap.fill(chart["title"], 64)),
             xlabel=literal(chart["x_label"]), ylabel=chart["y_label"])
    if chart.get("note"):
        axes.annotate(literal(textwrap.fill(chart["note"], 96)), (0, 0),
                      (0, -38), xycoords="axes fraction", fontsize="x-small",
                      textcoords="offset points", verticalalignment="top")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def plot_charts(charts: list[dict[str, Any]], kind: str) -> Any:
    chosen = [chart for chart in charts if chart["kind"] == kind]
    if not chosen:
        kinds = dict.fromkeys(chart["kind"] for chart in charts)
        raise InputError(f"this study has no figure '{kind}'; choose from "
                         f"{', '.join(kinds)}")
    panels = []
    for first in range(0, len(chosen), MOST_PANELS):
        count = min(len(chosen) - first, MOST_PANELS)
        across = min(count, 2)
        down = math.ceil(count / across)
        figure = new_figure(7 * across, 4.2 * down)
        panels += [figure.add_subplot(down, across, place + 1)
                   for place in range(count)]
    for axes, chart in zip(panels, chosen):
        draw_chart(axes, chart)
    return panels if len(panels) > 1 else panels[0]
