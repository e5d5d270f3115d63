"""A fit's estimates and intervals, in matplotlib."""

from typing import Any

import numpy as np

from ._plot import MARKERS, literal, new_figure


def draw_intervals(axes: Any, at: Any, line: dict[str, Any]) -> None:
    """One that has no end is dotted, and runs to the edge."""
    low, high = (np.array(line[end], dtype=float) for end in ("low", "high"))
    bottom, top = axes.get_ylim()
    for k in np.flatnonzero(line["answered"]):
        axes.vlines(at[k], np.nan_to_num(low[k], nan=bottom),
                    np.nan_to_num(high[k], nan=top), color=line["colour"],
                    linestyle=":" if np.isnan(low[k] + high[k]) else "-")


def draw_estimates(chart: dict[str, Any], lines: list[dict[str, Any]],
                   axes: Any) -> Any:
    if axes is None:
        axes = new_figure(8, 4.5).add_subplot()
    x = np.array(chart["x"], dtype=float)
    baselines = chart.get("baselines", [])
    places = np.sort(np.append(x, baselines))
    step = np.diff(places).min() if len(places) > 1 else 1
    values = np.array([[0] + line["y"] + line["low"] + line["high"]
                       for line in lines], dtype=float)
    least, most = np.nanmin(values), np.nanmax(values)
    margin = 0.05 * (most - least) or 1
    axes.set(xlim=(places[0] - step / 2, places[-1] + step / 2),
             ylim=(least - margin, most + margin),
             title=literal(chart["title"]), ylabel=chart["y_label"],
             xlabel=literal(chart.get("x_label", "")))
    axes.axhline(0, color="#777777", linewidth=1)
    axes.plot(baselines, np.zeros(len(baselines)), "o", color="black",
              markerfacecolor="white")
    for number, line in enumerate(lines):
        at = x + 0.7 * step * ((number + 0.5) / len(lines) - 0.5)
        draw_intervals(axes, at, line)
        y = np.array(line["y"], dtype=float)
        look = {"color": line["colour"], "markersize": 4, "linestyle": "",
                "marker": MARKERS[number % len(MARKERS)]}
        axes.plot(at, np.where(line["answered"], y, np.nan), **look,
                  label=" " + literal(line["estimator"]))
        axes.plot(at, np.where(line["answered"], np.nan, y), **look, alpha=0.3)
    if "x_names" in chart:
        names = [literal(name) for name in chart["x_names"]]
        is_upright = len(names) * max(map(len, names)) > 70
        axes.set_xticks(x, names, rotation=90 if is_upright else 0)
    elif len(places) <= 20:
        axes.set_xticks(places)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return axes
