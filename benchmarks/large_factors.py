"""The speed of fits with two large factors, and with a trend for each unit."""

from typing import Any

import numpy as np
import pandas as pd

from timing import PROGRAM, Bench, run, table, timer
from user_data import pandas_seconds

YEARS = 5
MARKET = 500
FIVE = ["--estimators", "HC1,HC2,HC3,HCAc,KSS"]
MODEL = "y ~ x + w1 + w2 | person + firm + year"
LINKED = [MODEL, *FIVE]


def employers(rng: Any, persons: int, firms: int) -> Any:
    """Firms hire in proportion to a lognormal size. Each year one person in
    ten moves, and one such move in ten leaves a market of 500 firms."""
    reach = np.r_[0, rng.lognormal(0, 1.5, firms).cumsum()]

    def hired(first: Any, end: Any) -> Any:
        points = rng.uniform(reach[first], reach[end], persons)
        return np.minimum(reach.searchsorted(points, "right"), firms) - 1

    jobs = [hired(0, firms)]
    while len(jobs) < YEARS:
        first = jobs[-1] // MARKET * MARKET
        luck = rng.random(persons)
        jobs.append(np.select(
            [luck < 0.01, luck < 0.1],
            [hired(0, firms), hired(first, np.minimum(first + MARKET, firms))],
            jobs[-1]))
    return np.column_stack(jobs).ravel()


def careers(rows: int, firms: int) -> Any:
    rng = np.random.default_rng(1)
    person, year = np.divmod(np.arange(rows), YEARS)
    firm = employers(rng, rows // YEARS, firms)
    x, w1, w2, error = rng.standard_normal((4, rows))
    y = (x + error + rng.standard_normal(rows // YEARS)[person]
         + rng.standard_normal(firms)[firm])
    return pd.DataFrame({"person": person, "firm": firm, "year": year, "x": x,
                         "w1": w1, "w2": w2, "y": y}).round(4)


def workers_and_firms(bench: Bench) -> None:
    data = bench.scratch / "careers.csv"
    careers(1_000_000, 50_000).to_csv(data, index=False)
    times = bench.medians(ours=timer(PROGRAM, "fit", data, *LINKED),
                          pandas=lambda: pandas_seconds(data))
    what = "A million rows of workers and firms"
    bench.target(f"{what}: `fit` / pandas reading the file",
                 f"{times['ours']:.3g} / {times['pandas']:.3g}",
                 times["ours"] / times["pandas"], most=9)
    bench.target(f"{what}: peak memory", "",
                 run(PROGRAM, "fit", data, *LINKED).gibibytes, " GiB", most=1)


def trends(bench: Bench) -> None:
    rng = np.random.default_rng(1)
    unit, period = np.divmod(np.arange(20_000), 10)
    x, error = rng.standard_normal((2, unit.size))
    data = bench.scratch / "trends.csv"
    pd.DataFrame({"id": unit, "year": 2000 + period, "x": x, "y": x + error}
                 ).to_csv(data, index=False, float_format="%.6f")
    for trend, formula in (
            ("id[year]", "y ~ x | id[year] + year"),
            ("factor(id):year", "y ~ x + factor(id):year | id + year")):
        times = bench.medians(
            ours=timer(PROGRAM, "fit", data, formula, *FIVE),
            without=timer(PROGRAM, "fit", data, "y ~ x | id + year", *FIVE))
        bench.target(f"2,000 trends on 20,000 rows, as `{trend}` / none",
                     f"{times['ours']:.3g} / {times['without']:.3g}",
                     times["ours"] / times["without"], most=3)


def large_factors(bench: Bench) -> None:
    table("Large factors", "Work", "Seconds", "Ratio", "Target")
    workers_and_firms(bench)
    trends(bench)
