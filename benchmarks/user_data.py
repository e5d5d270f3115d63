"""The speed of fit and audit."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from timing import HERE, PROGRAM, ROOT, Bench, run, table, timer

READ_WITH_PANDAS = ("import sys, time, pandas; start = time.perf_counter(); "
                    "pandas.read_csv(sys.argv[1]); "
                    "print(time.perf_counter() - start)")
CONTROLS = [f"w{j}" for j in range(10)]
LARGE_FORMULA = f"y ~ x + {' + '.join(CONTROLS)} | person + firm"
FIVE_ESTIMATORS = "HC0,HC1,HC2,HC3,HCA"
LARGE_ESTIMATORS = "HC0,HC1,HC2,HC3,HCA,HCAc,KSS"


def pandas_seconds(path: Path) -> float:
    return float(run(sys.executable, "-c", READ_WITH_PANDAS, path).output)


def write_workers(path: Path, rows: int) -> Path:
    """Ten rows a person and 1,000 firms; a tenth of the rows are moves."""
    rng = np.random.default_rng(1)
    person = np.arange(rows) // 10
    moves = (np.arange(rows) % 10 == 0) | (rng.random(rows) < 0.1)
    data = pd.DataFrame(rng.standard_normal((rows, 12)),
                        columns=["y", "x", *CONTROLS])
    data["person"] = person
    data["firm"] = rng.integers(1000, size=rows + 1)[np.cumsum(moves)]
    data.to_csv(path, index=False, float_format="%.6f")
    return path


def large_fit(bench: Bench) -> None:
    large = write_workers(bench.scratch / "large.csv", 1_000_000)
    small = write_workers(bench.scratch / "small.csv", 100_000)
    model = [LARGE_FORMULA, "--estimators", LARGE_ESTIMATORS]
    times = bench.medians(
        large=timer(PROGRAM, "fit", large, *model),
        small=timer(PROGRAM, "fit", small, *model),
        pandas=lambda: pandas_seconds(large))
    for what, other, most in (("pandas reading the file", "pandas", 4),
                              ("a tenth of the rows", "small", 12)):
        bench.target(f"A million rows: `fit` / {what}",
                     f"{times['large']:.3g} / {times[other]:.3g}",
                     times["large"] / times[other], most=most)
    memory = run(PROGRAM, "fit", large, *model).gibibytes
    bench.target("A million rows: peak memory", "", memory, " GiB", most=1.5)


def union_model(bench: Bench) -> None:
    formula = ROOT / "configs/reference/union.formula"
    in_r = float(run("Rscript", HERE / "sandwich.R", "union", bench.union,
                     formula).output)
    ours = bench.medians(fit=timer(
        PROGRAM, "fit", bench.union, formula.read_text(), "--min-count", 2,
        "--estimators", FIVE_ESTIMATORS))["fit"]
    bench.target("Table 4: R's `lm` with sandwich / `fit`",
                 f"{in_r:.3g} / {ours:.3g}", in_r / ours, least=30)


def audit(bench: Bench) -> None:
    """On made-up data of the union model's size."""
    rows, replications = 4360, 2000
    rng = np.random.default_rng(1)
    path = bench.scratch / "panel.csv"
    pd.DataFrame({"y": rng.standard_normal(rows),
                  "x": rng.standard_normal(rows),
                  "person": np.arange(rows) // 8,
                  "cell": rng.integers(540, size=rows)}).to_csv(path)

    def baseline() -> Any:
        return json.loads(run(sys.executable, HERE / "lapack_audit.py", path,
                              replications).output)

    times = bench.medians(
        theirs=lambda: float(baseline()["seconds"]),
        ours=timer(PROGRAM, "audit", path, "y ~ x | person + cell",
                   "--estimators", FIVE_ESTIMATORS, "--threads", 1, "--fresh",
                   "--replications", replications, "--no-figures",
                   "--out", bench.scratch / "audit"))
    ours = pd.read_csv(bench.scratch / "audit/summary.csv")
    ours = ours[ours["errors"] == "constant"]
    if (abs(ours["rejection_rate"] - baseline()["rates"][0])
            > 6 * ours["rejection_rate_mcse"] + 0.002).any():
        raise SystemExit(f"The baseline rejects otherwise than mcsim: {ours}")
    bench.target("An audit: baseline / `audit`",
                 f"{times['theirs']:.3g} / {times['ours']:.3g}",
                 times["theirs"] / times["ours"], least=1.5)


def fits(bench: Bench) -> None:
    table("Fits and audits", "Work", "Seconds", "Ratio", "Target")
    large_fit(bench)
    audit(bench)
    if bench.union:
        union_model(bench)
    else:
        print("\nThe union model was not timed: give wagepan.csv's path.")
