"""The speed of the iterative route, on a country's workers and firms."""

import json
import math
import os
from pathlib import Path
from typing import Callable, Dict

from large_factors import MODEL, careers
from timing import FIXEST, HERE, PROGRAM, Bench, Finished, row, run, table

THREADS = len(os.sched_getaffinity(0))
PLAIN = "HC1,CR1(cluster = firm)"
WITH_LEVERAGES = PLAIN + ",HC2,HC3,HCAc,KSS"


def written(bench: Bench, name: str, rows: int, firms: int) -> Path:
    """As CSV, and beside that as doubles for R."""
    path = bench.scratch / f"{name}.csv"
    data = careers(rows, firms)
    data.to_csv(path, index=False)
    data.to_numpy(float).T.tofile(path.with_suffix(".bin"))
    return path


def require_agreement(ours: Finished, theirs: Finished) -> None:
    """fixest counts one connected set, so its rank is a little too high."""
    result = json.loads(ours.output)
    figures = [result["estimate"][0],
               *(one["se"][0] for one in result["estimators"].values())]
    expected = [float(word) for word in theirs.output.split()[1:]]
    if not all(math.isclose(a, b, rel_tol=tolerance) for a, b, tolerance
               in zip(figures, expected, (1e-7, 1e-2, 1e-2))):
        raise SystemExit(f"fixest gives {expected}, and mcsim {figures}")


def registers(bench: Bench) -> None:
    table(f"Ten million rows of workers and firms, on {THREADS} threads",
          "Work", "Seconds", "Ratio", "Target")
    # Of these firms, about 360,000, 36,000 and 48,000 have a worker.
    whole = written(bench, "whole", 10_000_000, 500_000)
    tenth = written(bench, "tenth", 1_000_000, 50_000)
    few = written(bench, "few", 10_000_000, 50_000)
    last: Dict[str, Finished] = {}

    def fit(name: str, data: Path, estimators: str) -> Callable[[], float]:
        def job() -> float:
            last[name] = run(PROGRAM, "fit", data, MODEL, "--estimators",
                             estimators, "--threads", THREADS,
                             "--format", "json")
            return last[name].seconds
        return job

    def feols() -> float:
        last["feols"] = run(FIXEST, HERE / "registers.R",
                            whole.with_suffix(".bin"), THREADS)
        return float(last["feols"].output.split()[0])

    times = bench.medians(
        plain=fit("plain", whole, PLAIN), tenth=fit("tenth", tenth, PLAIN),
        leverages=fit("leverages", whole, WITH_LEVERAGES),
        few=fit("few", few, PLAIN),
        **({"feols": feols} if FIXEST.exists() else {}))

    def versus(what: str, ours: str, other: str, most: float) -> None:
        bench.target(what, f"{times[ours]:.3g} / {times[other]:.3g}",
                     times[ours] / times[other], most=most)

    for name, what, most, gibibytes in (
            ("plain", "HC1 and CR1 by firm", 1, 4),
            ("leverages", "With HC2, HC3, HCAc and KSS", 10, 5)):
        if "feols" in times:
            versus(f"{what}: `fit` / `feols`", name, "feols", most)
        bench.target(f"{what}: peak memory", "", last[name].gibibytes, " GiB",
                     most=gibibytes)
    versus("HC1 and CR1: `fit` / a tenth of the rows and firms", "plain",
           "tenth", 15)
    row("HC1 and CR1: 48,000 firms / 360,000",
        f"{times['few']:.3g} / {times['plain']:.3g}",
        f"{times['few'] / times['plain']:.3g}×", "")
    if "feols" in times:
        require_agreement(last["plain"], last["feols"])
    else:
        print("\nfixest was not timed: it needs micromamba.")
