"""The speed of fit and audit."""

import sys
from pathlib import Path
from typing import Dict, List

import numpy as np
import pandas as pd

from timing import HERE, PROGRAM, ROOT, Bench, run, table, timer

READ_WITH_PANDAS = ("import sys, time, pandas; start = time.perf_counter(); "
                    "pandas.read_csv(sys.argv[1]); "
                    "print(time.perf_counter() - start)")
CONTROLS = [f"w{j}" for j in range(10)]
LARGE_FORMULA = f"y ~ x + {' + '.join(CONTROLS)} | person + firm"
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
    model = [bench.union, formula.read_text(), "--min-count", "2"]
    five = ["--estimators", "HC0,HC1,HC2,HC3,HCA"]
    in_r = float(run("Rscript", HERE / "sandwich.R", "union", bench.union,
                     formula).output)
    choices: Dict[str, List[str]] = {"Table 4's five": five,
                                     "the default nine": []}
    for title, words in choices.items():
        audit = [str(PROGRAM), "audit", *model, *words, "--fresh", "--out",
                 str(bench.scratch / "audit"), "--no-figures", "--threads"]
        times = bench.medians(
            fit=timer(PROGRAM, "fit", *model, *words),
            one=timer(*audit, 1),
            two=timer(*audit, 2))
        if words:
            bench.target("Table 4: R's `lm` with sandwich / `fit`",
                         f"{in_r:.3g} / {times['fit']:.3g}",
                         in_r / times["fit"], least=30)
        for threads in ("one", "two"):
            bench.target(
                f"Union model, {title}: `audit` on {threads} of the cores / "
                "`fit`", f"{times[threads]:.3g} / {times['fit']:.3g}",
                times[threads] / times["fit"], most=20)


def fits(bench: Bench) -> None:
    table("Fits and audits", "Work", "Seconds", "Ratio", "Target")
    large_fit(bench)
    if bench.union:
        union_model(bench)
    else:
        print("\nThe union model was not timed: give wagepan.csv's path.")
