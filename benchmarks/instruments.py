"""The speed of the estimators with instruments."""

import json
import math
from pathlib import Path
from typing import Any, List

import numpy as np
import pandas as pd

from timing import HERE, PROGRAM, Bench, run, table, timer
from user_data import CONTROLS

SUM_OF_CONTROLS = " + ".join(CONTROLS)


def write_cases(path: Path, rows: int, judges: int) -> Path:
    """Ten judges to a court, in shuffled rows."""
    rng = np.random.default_rng(1)
    data = pd.DataFrame(rng.standard_normal((rows, 2 + len(CONTROLS))),
                        columns=["y", "x", *CONTROLS])
    data["judge"] = rng.integers(judges, size=rows)
    data["court"] = data["judge"] // 10
    data["year"] = rng.integers(20, size=rows)
    data["y"] += 0.8 * data["x"]
    data["x"] += 0.2 * rng.standard_normal(judges)[data["judge"]]
    data["y"] += data["x"]
    data.to_csv(path, index=False, float_format="%.6f")
    return path


def three_methods(data: Path) -> List[Any]:
    return [PROGRAM, "fit", data,
            f"y ~ {SUM_OF_CONTROLS} | court + year | x ~ factor(judge)",
            "--estimators", "2SLS,UJIVE,LIML"]


def results_of(fit: List[Any]) -> Any:
    """An estimator that was skipped would be quick."""
    results = json.loads(run(*fit, "--format", "json").output)["estimators"]
    if any(result["status"] != "ok" for result in results.values()):
        raise SystemExit(f"not all were computed: {results}")
    return results


def against_least_squares(bench: Bench) -> None:
    data = write_cases(bench.scratch / "cases.csv", 1_000_000, 5000)
    fit = three_methods(data)
    plain = [PROGRAM, "fit", data, f"y ~ x + {SUM_OF_CONTROLS} | judge + year",
             "--estimators", "HC2"]
    for words in (fit, plain):
        results_of(words)
    times = bench.medians(ours=timer(*fit), plain=timer(*plain))
    what = "A million rows with 5,000 judges"
    bench.target(f"{what}: 2SLS, UJIVE and LIML / least squares with HC2",
                 f"{times['ours']:.3g} / {times['plain']:.3g}",
                 times["ours"] / times["plain"], most=3)
    bench.target(f"{what}: peak memory of those three", "",
                 run(*fit).gibibytes, " GiB", most=1.5)


def against_ivreg(bench: Bench) -> None:
    data = write_cases(bench.scratch / "cases.csv", 20_000, 200)
    fit = three_methods(data)
    ours = results_of(fit)["2SLS"]

    def seconds_in_r() -> float:
        seconds, estimate, se = map(float, run(
            "Rscript", HERE / "ivreg.R", data, SUM_OF_CONTROLS).output.split())
        if not (math.isclose(estimate, ours["estimate"][0], rel_tol=1e-6)
                and math.isclose(se, ours["se"][0], rel_tol=1e-6)):
            raise SystemExit(f"ivreg gives {estimate} and {se}; mcsim {ours}")
        return seconds

    times = bench.medians(ours=timer(*fit), theirs=seconds_in_r)
    bench.target("20,000 rows with 200 judges: `ivreg` with sandwich / those "
                 "three", f"{times['theirs']:.3g} / {times['ours']:.3g}",
                 times["theirs"] / times["ours"], least=20)


def instrumented_fits(bench: Bench) -> None:
    table("Instruments", "Work", "Seconds", "Ratio", "Target")
    against_least_squares(bench)
    against_ivreg(bench)
