"""The speed of a clustered audit, of RI, and of the check of the clusters."""

import json
import math
import statistics
from pathlib import Path

import numpy as np
import pandas as pd

from timing import (FIXEST, HERE, PROGRAM, SECOND_RELEASE, Bench, row, run,
                    table, timer)
from user_data import CONTROLS


def write_panel(path: Path, units: int, years: int, controls: int = 0) -> Path:
    """Two units in five adopt a law in some year; the errors are an AR(1)."""
    rng = np.random.default_rng(1)
    unit, year = np.divmod(np.arange(units * years), years)
    start = np.where(rng.random(units) < 0.4,
                     rng.integers(years // 4, years, units), years)
    errors = rng.standard_normal((units, years))
    for t in range(1, years):
        errors[:, t] = 0.8 * errors[:, t - 1] + 0.6 * errors[:, t]
    pd.DataFrame({
        "y": errors.ravel(), "d": (year >= start[unit]) * 1, "unit": unit,
        "year": year, "spell": unit * years + year // 4,
        **{name: rng.standard_normal(len(unit))
           for name in CONTROLS[:controls]},
    }).to_csv(path, index=False, float_format="%.6f")
    return path


def clustered_audit(bench: Bench) -> None:
    what = "A default clustered audit of 550 rows / the second release's"
    if not SECOND_RELEASE.exists():
        row(what, "", "", "not timed: it needs the git history")
        return
    data = write_panel(bench.scratch / "states.csv", 50, 11)
    words = ["audit", data, "y ~ d | unit + year", "--cluster", "unit",
             "--replications", 2000, "--threads", 1, "--fresh", "--no-figures",
             "--out"]
    folders = [bench.scratch / name for name in ("ours", "theirs")]
    times = bench.medians(ours=timer(PROGRAM, *words, folders[0]),
                          theirs=timer(SECOND_RELEASE, *words, folders[1]))
    ours, theirs = (
        pd.read_csv(folder / "summary.csv")
        .query("errors != 'own' and estimator != 'WCR-S'")
        ["rejection_rate"].tolist() for folder in folders)
    if ours != theirs:
        raise SystemExit(f"the release gives {theirs}; this {ours}")
    bench.target(what, f"{times['ours']:.3g} / {times['theirs']:.3g}",
                 times["ours"] / times["theirs"], most=0.05)


def randomization(bench: Bench) -> None:
    what = "RI with 9,999 draws on 20,000 rows: refitting with fixest / `fit`"
    if not FIXEST.exists():
        row(what, "", "", "not timed: it needs micromamba")
        return
    draws, refits = 9999, 500
    data = write_panel(bench.scratch / "laws.csv", 1000, 20)
    fit = [PROGRAM, "fit", data, "y ~ d | unit + year", "--assignment", "d",
           "--by", "unit", "--time", "year", "--estimators", "RI", "--format",
           "json"]
    ours = json.loads(run(*fit).output)
    p = ours["estimators"]["RI"]["p"][0]

    def refitting() -> float:
        each, estimate, share = map(float, run(
            FIXEST, HERE / "refit.R", data, refits).output.split())
        if (not math.isclose(estimate, ours["estimate"][0], rel_tol=1e-6)
                or abs(share - p) > 5 * math.sqrt(p * (1 - p) / refits)):
            raise SystemExit(f"fixest gives {estimate} and {share}; {ours}")
        return each * draws

    times = bench.medians(ours=timer(*fit), theirs=refitting)
    bench.target(what, f"{times['theirs']:.3g} / {times['ours']:.3g}",
                 times["theirs"] / times["ours"], least=100)


def cluster_check(bench: Bench) -> None:
    """In its slowest case, in which it has something to find."""
    for controls, clusters in (0, ""), (10, ""), (0, "spell"):
        data = write_panel(bench.scratch / "units.csv", 50_000, 20, controls)
        formula = " + ".join(["y ~ d", *CONTROLS[:controls]]) + "| unit + year"
        runs = [json.loads(run(PROGRAM.with_name("mcsim_stages"), "check",
                               data, formula, *clusters.split()).output)
                for _ in range(bench.rounds)]
        if runs[0]["found"] != ["unit"]:
            raise SystemExit(f"the check found {runs[0]['found']}")
        check, rest = (statistics.median(one[key] for one in runs)
                       for key in ("check", "rest"))
        what = ("in 250,000 clusters" if clusters
                else f"with {controls or 'no'} numeric controls")
        bench.target(f"A million rows {what}: the check of the clusters / the "
                     "rest of `fit`", f"{check:.3g} / {rest:.3g}",
                     check / rest, most=0.1)


def advice(bench: Bench) -> None:
    table("Audits and randomization", "Work", "Seconds", "Ratio", "Target")
    randomization(bench)
    cluster_check(bench)
    clustered_audit(bench)
