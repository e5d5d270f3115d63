"""The speed of the R and Python packages."""

import sys

from timing import FIXEST, HERE, PROGRAM, ROOT, Bench, row, run, table, timer
from user_data import LARGE_ESTIMATORS, LARGE_FORMULA, write_workers

PACKAGES = ROOT / "build-package"
# The hosts' allocators stay as users have them.
PLAIN = ["env", "-u", "MALLOC_MMAP_THRESHOLD_", "-u", "MALLOC_TRIM_THRESHOLD_"]
IN_R = ["Rscript", HERE / "package.R", PACKAGES / "library"]
FIT_IN_PYTHON = """
import sys, time, pandas
folder, path, formula, estimators = sys.argv[1:]
sys.path.insert(0, folder)
import mcsim
data = pandas.read_csv(path)
start = time.perf_counter()
mcsim.fit(formula, data, estimators=estimators.split(","))
print(time.perf_counter() - start)
"""
RUN_IN_PYTHON = """
import sys, time
folder, config, replications, out = sys.argv[1:]
sys.path.insert(0, folder)
import mcsim
start = time.perf_counter()
mcsim.run(config, int(replications), threads=1, out=out, fresh=True)
print(time.perf_counter() - start)
"""
STUDIES = (("Design A", "designA", 100), ("Design B", "designB", 200),
           ("Partially linear", "partially_linear", 200),
           ("Panel", "panel", 10_000),
           ("The small design", HERE / "small_design.json", 500_000),
           ("Few clusters", "studies/few_clusters", 1000),
           ("Judges", "studies/judges", 500))


def packaged_speed(bench: Bench) -> None:
    """All three store the draws, and draw their own figures."""
    table("The packages' speed", "Study", "Best seconds", "Ratio", "Target")
    out = bench.scratch / "out"
    bare = [*PLAIN, "PATH=/none"]
    for title, config, count in STUDIES:
        times = bench.best(
            native=timer(*bare, PROGRAM, config, "--replications", count,
                         "--threads", 1, "--out", out, "--fresh", "--quiet"),
            R=lambda: float(run(*PLAIN, *IN_R, "run", config, count,
                                out).output),
            Python=lambda: float(run(*bare, sys.executable, "-c",
                                     RUN_IN_PYTHON, PACKAGES / "python",
                                     config, count, out).output))
        for host in ("R", "Python"):
            bench.target(f"{title}: native / {host}",
                         f"{times['native']:.3g} / {times[host]:.3g}",
                         times["native"] / times[host], least=0.85)


def large_fit(bench: Bench) -> None:
    path = write_workers(bench.scratch / "large.csv", 1_000_000)
    model = [LARGE_FORMULA, LARGE_ESTIMATORS]
    # A virtual machine's host takes back memory that lies free for as long as
    # read.csv runs, so R alone would have to wait for its return.
    saved = path.with_suffix(".rds")
    run(*IN_R, "save", path, saved)
    times = bench.medians(
        program=timer(PROGRAM, "fit", path, LARGE_FORMULA, "--estimators",
                      LARGE_ESTIMATORS),
        r=lambda: float(run(*PLAIN, *IN_R, "fit", saved, *model).output),
        python=lambda: float(run(*PLAIN, sys.executable, "-c", FIT_IN_PYTHON,
                                 PACKAGES / "python", path, *model).output))
    for host, name in (("r", "mc_fit"), ("python", "mcsim.fit")):
        bench.target(f"A million rows: `{name}` / the program on their file",
                     f"{times[host]:.3g} / {times['program']:.3g}",
                     times[host] / times["program"], most=1)


def fitted_models(bench: Bench) -> None:
    """A round is so short that three times as many cost little."""
    table("A model by `feols`, with CR1, CR2 and CR3",
          "A million rows", "`mc_fit` / `feols`", "Ratio", "Target")
    for units, cluster, order in ((100_000, "unit", "sorted"),
                                  (50_000, "unit", "sorted"),
                                  (100_000, "state", "sorted"),
                                  (100_000, "unit", "shuffled")):
        what = f"{units:,} units, {order}, clustered by {cluster}"
        if not FIXEST.exists():
            row(what, "", "", "not timed: it needs micromamba")
            continue
        theirs, ours = map(float, run(
            *PLAIN, FIXEST, HERE / "feols.R", PACKAGES / "library",
            3 * bench.rounds, units, cluster, order).output.split())
        bench.target(what, f"{ours:.3g} / {theirs:.3g}", ours / theirs, most=3)


def packages(bench: Bench) -> None:
    table("R and Python", "Work", "Seconds", "Ratio", "Target")
    large_fit(bench)
    if not bench.union:
        print("\nThe union model was not timed: give wagepan.csv's path.")
        return
    done = run(*IN_R, "vcov", bench.union,
               ROOT / "configs/reference/union.formula", bench.rounds)
    theirs, ours = map(float, done.output.split())
    bench.target("HC1 for the union model's `lm` fit: `vcovHC` / `mc_vcov`",
                 f"{theirs:.3g} / {ours:.3g}", theirs / ours, least=10)
