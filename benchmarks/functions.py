"""The speed and the memory of studies with a user's own functions."""

import sys
from typing import Callable

from packages import PACKAGES, PLAIN
from timing import HERE, Bench, Finished, run, table

REPLICATIONS = 10_000
DESIGN_A_REPLICATIONS = 20


def study(language: str, work: str, replications: int, threads: int,
          fits: float = 1) -> Finished:
    start = (["Rscript", HERE / "own_functions.R", PACKAGES / "library"]
             if language == "R" else
             [f"PYTHONPATH={PACKAGES / 'python'}", sys.executable, "-B",
              HERE / "own_functions.py"])
    return run(*PLAIN, *start, work, replications, threads, fits)


def milliseconds(language: str, work: str, threads: int,
                 replications: int = REPLICATIONS,
                 fits: float = 1) -> Callable[[], float]:
    """For each replication. 0 threads stand for a bare loop."""
    return lambda: 1000 / replications * float(
        study(language, work, replications, threads, fits).output)


def fits_in_a_millisecond(bench: Bench, language: str) -> float:
    """The targets are for a function that takes so long."""
    one_fit = milliseconds(language, "generated", 0, REPLICATIONS // 4)
    return max(1, 1 / bench.best(loop=one_fit)["loop"])


def functions(bench: Bench) -> None:
    table("Own functions", "Work", "ms a draw", "Ratio", "Target")

    def versus(what: str, first: float, second: float, least: float = 0,
               most: float = float("inf")) -> None:
        bench.target(what, f"{first:.3g} / {second:.3g}", first / second,
                     least=least, most=most)

    for language in ("R", "Python"):
        fits = fits_in_a_millisecond(bench, language)
        for work, design in (("generated", "own"), ("built_in", "built-in")):
            times = bench.best(**{
                name: milliseconds(language, work, threads, fits=fits)
                for threads, name in enumerate(("loop", "one", "two"))})
            what = f"{language}, {design} design"
            versus(f"{what}: one core / a bare loop", times["one"],
                   times["loop"], most=1.15)
            versus(f"{what}: one core / two", times["one"], times["two"],
                   least=1.6)
    times = bench.medians(
        loop=milliseconds("R", "design_a", 0, DESIGN_A_REPLICATIONS),
        **{language: milliseconds(language, "design_a", 1,
                                  5 * DESIGN_A_REPLICATIONS)
           for language in ("R", "Python")})
    for language in ("R", "Python"):
        versus(f"Design A, q = 351: `lm` with sandwich / {language}",
               times["loop"], times[language], least=5)
    for language in ("R", "Python"):
        few, many = (study(language, "trivial", count, 1).megabytes
                     for count in (50_000, 500_000))
        bench.target(f"{language}: peak MB at 500,000 replications / 50,000",
                     f"{many:.0f} / {few:.0f}", many / few, most=1.1)
