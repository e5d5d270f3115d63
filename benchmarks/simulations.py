"""The speed of simulations, and where their time goes."""

import csv
import json
import shutil
import statistics
import sys
from typing import Any

from timing import HERE, PORTABLE, PROGRAM, RELEASE, Bench, row, run, table

STAGES = ["draw", "factorise", "form_hadamard", "solve_hadamard", "fit"]
STAGE_TITLES = ["Draw", "Factorise", "Form M∘M", "Solve HCK", "Rest"]


def baseline(design: str) -> Any:
    return json.loads(run(sys.executable, HERE / "lapack_baseline.py", design,
                          20).output)


def mean(values: Any) -> float:
    return float(statistics.mean(values))


def inside(*words: Any) -> Any:
    return json.loads(run(PROGRAM.with_name("mcsim_stages"), *words).output)


def milliseconds(bench: Bench, config: Any, replications: int, *words: Any,
                 **options: Any) -> float:
    seconds = bench.study(config, replications, *words, **options).seconds
    return 1000 * seconds / replications / len(bench.last_run()["cells"])


def ratios(bench: Bench) -> None:
    table("Simulations", "Work", "ms a draw", "Ratio", "Target")
    a = bench.medians(
        theirs=lambda: mean(baseline("designA")["ms"]),
        ours=lambda: milliseconds(bench, "designA", 100),
        two=lambda: milliseconds(bench, "designA", 200, threads=2),
        custom=lambda: milliseconds(bench, HERE / "design_a_custom.json", 100),
        shared=lambda: milliseconds(bench, "designA", 1500, "--set",
                                    "redraw_controls_every=50"),
        r=lambda: 1000 * float(run("Rscript", HERE / "sandwich.R", "designA",
                                   1).output))

    def versus(what: str, theirs: float, ours: float, **goal: Any) -> None:
        bench.target(what, f"{theirs:.3g} / {ours:.3g}", theirs / ours, **goal)

    versus("Design A: baseline / mcsim", a["theirs"], a["ours"], least=7,
           floor=5)
    for design, title, goal in (
            ("designB", "Design B", {"least": 6}),
            ("partially_linear", "Partially linear",
             {"least": 3, "floor": 2})):
        times = bench.medians(
            theirs=lambda: mean(baseline(design)["ms"]),
            ours=lambda: milliseconds(bench, design, 100))
        versus(f"{title}: baseline / mcsim", times["theirs"], times["ours"],
               **goal)
    versus("Design A, controls shared by 50: baseline / mcsim", a["theirs"],
           a["shared"], least=40)
    row("Design A: R's `lm` with sandwich / mcsim",
        f"{a['r']:.3g} / {a['ours']:.3g}", f"{a['r'] / a['ours']:.3g}×", "")
    versus("Design A: one thread / two", a["ours"], a["two"], least=1.8)
    versus("Design A: custom / built in", a["custom"], a["ours"], most=1.5)
    panel = bench.medians(
        ours=lambda: milliseconds(bench, "panel", 10000),
        random=lambda: mean(inside("random", "panel")))
    versus("Panel: mcsim / its random numbers alone", panel["ours"],
           panel["random"], most=2)


def builds(bench: Bench) -> None:
    table("Builds", "Work", "ms a draw", "Ratio", "Target")

    def against(other: Any, *work: Any) -> Any:
        times = bench.medians(
            ours=lambda: milliseconds(bench, *work),
            other=lambda: milliseconds(bench, *work, program=other))
        return times["ours"], times["other"]

    for title, design in (("Design A", "designA"),
                          ("Partially linear", "partially_linear")):
        native, portable = against(PORTABLE, design, 100)
        bench.target(f"{title}: native / portable",
                     f"{native:.3g} / {portable:.3g}", native / portable,
                     least=0.85)
    if not RELEASE.exists():
        print("\nRelease 1.0 was not timed: it needs the git history.")
        return
    for title, least, work in (
            ("Design A", 1.3, ["designA", 100]),
            ("Design B", 1, ["designB", 100]),
            ("Design A, controls shared by 50", 1,
             ["designA", 1500, "--set", "redraw_controls_every=50"])):
        ours, release = against(RELEASE, *work)
        bench.target(f"{title}: release 1.0 / this",
                     f"{release:.3g} / {ours:.3g}", release / ours,
                     least=least)


def small_design(bench: Bench) -> None:
    table("A small design", "Work", "µs a draw", "Ratio", "Target")

    def stacked() -> Any:
        return json.loads(run(sys.executable, HERE / "stacked_baseline.py",
                              250).output)

    times = bench.medians(
        theirs=lambda: 1000 * float(stacked()["ms"]),
        ours=lambda: 1000 * milliseconds(bench, HERE / "small_design.json",
                                         500_000))
    with open(bench.scratch / "out/summary.csv") as summary:
        for ours, rate in zip(csv.DictReader(summary), stacked()["rates"]):
            if (abs(float(ours["rejection_rate"]) - rate)
                    > 6 * float(ours["rejection_rate_mcse"])):
                raise SystemExit(f"NumPy rejects at {rate}; mcsim: {ours}")
    bench.target("40 rows: NumPy on stacks / mcsim",
                 f"{times['theirs']:.3g} / {times['ours']:.3g}",
                 times["theirs"] / times["ours"], least=2, floor=1.25)


def storage(bench: Bench) -> None:
    table("Memory and the store", "Measure", "Of", "Value", "Target")
    done = bench.study("designA", 300)
    drawing = sum(cell["thread_seconds"] for cell in bench.last_run()["cells"])
    bench.target("Time outside the draws: store, summaries, tables",
                 "Design A", 100 * (1 - drawing / done.seconds), "%", most=3)
    bench.target("Peak memory", "Design A, two threads",
                 bench.study("designA", 100, threads=2).megabytes, " MB",
                 most=200)
    for replications in (10 ** 6, 10 ** 7):
        done = bench.study("panel", replications, "--set", "periods=2",
                           "--set", "alternatives=0.1", threads=2)
        row("Peak memory", f"{replications:,} panel replications, with power",
            f"{done.megabytes:.0f} MB", "")


def coordination(bench: Bench) -> None:
    if not shutil.which("mpirun"):
        return
    table("Coordination, with two MPI ranks", "Design", "Block, ms",
          "Writer, ms a block", "All waiting, ms a block",
          "Workers that fill the writer")
    for design, replications in (("designA", 2000), ("panel", 300000)):
        bench.study(design, replications,
                    launcher=["mpirun", "--allow-run-as-root", "-n", "2"])
        timings = bench.last_run()["timings"]
        drawing = sum(c["thread_seconds"] for c in bench.last_run()["cells"])
        block, writer, waiting = (
            1000 * seconds / timings["blocks"]
            for seconds in (drawing, timings["coordination_seconds"],
                            2 * timings["wall_seconds"] - drawing))
        row(design, f"{block:.0f}", f"{writer:.2f}", f"{waiting:.2f}",
            f"{block / writer:.0f}")


def stages(bench: Bench) -> None:
    """Only the q^3 operations of the dense inverse count towards the peak.
    Past three quarters of the 700 rows there is no such inverse."""
    peak = inside("peak")
    rounds = [inside("stages", "designA", "replications=40")
              for _ in range(bench.rounds)]
    table(f"Design A by stage, ms a draw (peak {peak:.0f} GFLOP/s)", "q",
          *STAGE_TITLES, "Factorising, of peak", "Whole draw, of peak")
    for cells in zip(*rounds):
        q = cells[0]["q"]
        ms = [statistics.median(cell[s] for cell in cells) for s in STAGES]
        shares = ["", ""] if not 1 < q < 525 else [
            f"{q ** 3 / ms[1] / peak / 1e6:.0%}",
            f"{q ** 3 / sum(ms) / peak / 1e6:.0%}"]
        row(q, *(f"{value:.2f}" for value in ms), *shares)


def growth(bench: Bench) -> None:
    table("Growth: q = n/2, with 14 ones in each dummy", "n", "ms a draw",
          "Peak memory, MB")
    for n, replications in ((700, 200), (1400, 40), (2800, 10), (7000, 4)):
        done = bench.study("designA", replications, "--set", f"n={n}",
                           "--set", f"q={n // 2}", "--set", f"pi={14 / n}")
        row(n, f"{1000 * done.seconds / replications:.4g}",
            f"{done.megabytes:.0f}")


def kernels(bench: Bench) -> None:
    table("Kernels", "Kernel", "Size", "µs: Eigen / ours", "Ratio")
    rounds = [json.loads(run(PROGRAM.with_name("mcsim_kernels")).output)
              for _ in range(bench.rounds)]
    for times in zip(*rounds):
        eigen, ours = (statistics.median(time[side] for time in times)
                       for side in (2, 3))
        row(*times[0][:2], f"{eigen:.0f} / {ours:.0f}", f"{eigen / ours:.2f}×")
