"""The speed of the clustered estimators and the bootstraps."""

import json
import math
from functools import partial
from pathlib import Path
from typing import Any, List

import numpy as np
import pandas as pd

from timing import (HERE, PROGRAM, SECOND_RELEASE, Bench, row, run, table,
                    timer)
from user_data import CONTROLS


def write_clusters(path: Path, rows: int, clusters: int,
                   controls: List[str]) -> Path:
    """Equal clusters, in shuffled rows, with a shock in x and in y."""
    rng = np.random.default_rng(1)
    data = pd.DataFrame(rng.standard_normal((rows, 2 + len(controls))),
                        columns=["y", "x", *controls])
    data["cluster"] = rng.permutation(rows) % clusters
    data["year"] = rng.integers(20, size=rows)
    for name in ("x", "y"):
        data[name] += rng.standard_normal(clusters)[data["cluster"]]
    data.to_csv(path, index=False, float_format="%.6f")
    return path


def against_r(bench: Bench) -> None:
    data = write_clusters(bench.scratch / "states.csv", 20_000, 50, [])
    fit = [PROGRAM, "fit", data, "y ~ x | cluster + year", "--cluster",
           "cluster", "--estimators", "CR2", "--format", "json"]
    ours = json.loads(run(*fit).output)["estimators"]["CR2"]

    def seconds_in(package: str) -> float:
        seconds, se, dof = map(float, run("Rscript", HERE / "cr2.R",
                                          package, data).output.split())
        if not (math.isclose(se, ours["se"][0], rel_tol=1e-6)
                and math.isclose(dof, ours["dof"][0], rel_tol=1e-6)):
            raise SystemExit(f"{package} gives {se} and {dof}; mcsim {ours}")
        return seconds

    times = bench.medians(ours=timer(*fit),
                          estimatr=partial(seconds_in, "estimatr"),
                          club=partial(seconds_in, "clubSandwich"))
    what = "CR2 on 20,000 rows in 50 clusters: {} / `fit`"
    bench.target(what.format("estimatr"),
                 f"{times['estimatr']:.3g} / {times['ours']:.3g}",
                 times["estimatr"] / times["ours"], least=20)
    row(what.format("clubSandwich"),
        f"{times['club']:.3g} / {times['ours']:.3g}",
        f"{times['club'] / times['ours']:.3g}×", "")


def against_release(bench: Bench, what: str, words: List[Any]) -> None:
    if not SECOND_RELEASE.exists():
        row(what, "", "", "not timed: it needs the git history")
        return
    ours, theirs = (
        json.loads(run(program, *words, "--format", "json").output)
        ["estimators"]["WCR-S"] for program in (PROGRAM, SECOND_RELEASE))
    if ours["p"] != theirs["p"] or not np.allclose(ours["ci"], theirs["ci"],
                                                   rtol=1e-8, atol=0):
        raise SystemExit(f"the release gives {theirs}; this {ours}")
    times = bench.medians(ours=timer(PROGRAM, *words),
                          theirs=timer(SECOND_RELEASE, *words))
    bench.target(f"{what} / that of the second release",
                 f"{times['ours']:.3g} / {times['theirs']:.3g}",
                 times["ours"] / times["theirs"], most=0.5)


def million_rows(bench: Bench, clusters: int) -> None:
    data = write_clusters(bench.scratch / "clustered.csv", 1_000_000,
                          clusters, CONTROLS)
    fit = [PROGRAM, "fit", data, f"y ~ x + {' + '.join(CONTROLS)} | cluster",
           "--cluster", "cluster", "--estimators"]
    limits = {"CR2,CR3,LCOCc": 2.0}
    if clusters == 50:
        limits.update({"WCR-S": 1.5, "PAIRS": 2.0})
    for names in limits:  # An estimator that was skipped would be quick.
        results = json.loads(run(*fit, names, "--format", "json").output)
        if any(result["status"] != "ok"
               for result in results["estimators"].values()):
            raise SystemExit(f"not all were computed: {results}")
    times = bench.medians(**{names: timer(*fit, names)
                             for names in ("CR1", *limits)})
    what = f"A million rows in {clusters:,} clusters"
    for names, most in limits.items():
        bench.target(f"{what}: {names.replace(',', ', ')} / CR1",
                     f"{times[names]:.3g} / {times['CR1']:.3g}",
                     times[names] / times["CR1"], most=most)
    memory = run(*fit, "CR2,CR3,LCOCc").gibibytes
    bench.target(f"{what}: peak memory of those three", "", memory, " GiB",
                 most=1.5)
    if clusters > 50:
        against_release(bench, f"{what}: WCR-S", [*fit[1:], "WCR-S"])


def clustered_fits(bench: Bench) -> None:
    table("Clusters", "Work", "Seconds", "Ratio", "Target")
    against_r(bench)
    for clusters in (50, 100_000):
        million_rows(bench, clusters)
