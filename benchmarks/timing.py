"""Runs programs under fixed conditions, and reports ratios of their times."""

import json
import os
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Dict, List, Sequence

ROOT = Path(__file__).resolve().parents[1]
HERE = ROOT / "benchmarks"
PROGRAM = ROOT / "build/mcsim"
PORTABLE = ROOT / "build-portable/mcsim"
RELEASE = ROOT / "build-release/build/mcsim"
SECOND_RELEASE = ROOT / "build-release-2/build/mcsim"
FIXEST = ROOT / "build-fixest/bin/Rscript"

# The baselines get their best conditions: OpenBLAS picks its own kernels, and
# glibc keeps freed memory.
ENVIRONMENT = {key: value for key, value in os.environ.items()
               if not key.startswith("OPENBLAS_")}
ENVIRONMENT.update(OPENBLAS_NUM_THREADS="1",
                   MALLOC_MMAP_THRESHOLD_=str(32 << 20),
                   MALLOC_TRIM_THRESHOLD_=str(1 << 30))


@dataclass
class Finished:
    seconds: float
    megabytes: float
    output: str

    @property
    def gibibytes(self) -> float:
        return self.megabytes * 1e6 / 2 ** 30


def run(*words: Any) -> Finished:
    """Our own programs get no help from the environment."""
    ours = Path(words[0]).name.startswith("mcsim")
    with tempfile.NamedTemporaryFile("r") as memory:
        start = time.perf_counter()
        done = subprocess.run(
            ["time", "-o", memory.name, "-f", "%M", *map(str, words)],
            env=None if ours else ENVIRONMENT, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise SystemExit(f"{words} failed:\n{done.stderr}")
        kibibytes = int(memory.read().split()[-1])
        return Finished(seconds, kibibytes * 1024 / 1e6, done.stdout)


def timer(*words: Any) -> Callable[[], float]:
    return lambda: run(*words).seconds


Times = Dict[str, List[float]]


def add_round(times: Times, jobs: Dict[str, Callable[[], float]]) -> None:
    """The jobs take turns, so that a slow spell falls on all of them."""
    for name, job in jobs.items():
        times[name].append(job())


def has_repeated_best(times: List[float]) -> bool:
    return sum(one <= 1.03 * min(times) for one in times) > 1


class Bench:
    def __init__(self, scratch: Path, rounds: int, union: str) -> None:
        self.scratch = scratch
        self.rounds = rounds
        self.union = union
        self.missed = 0

    def study(self, config: Any, replications: int, *words: Any,
              threads: int = 1, launcher: Sequence[str] = (),
              program: Path = PROGRAM) -> Finished:
        """The whole program: start-up, store, summaries and tables."""
        return run(*launcher, program, config, "--replications", replications,
                   "--threads", threads, "--out", self.scratch / "out",
                   "--fresh", "--no-figures", "--quiet", *words)

    def last_run(self) -> Any:
        return json.loads((self.scratch / "out/run.json").read_text())

    def times(self, **jobs: Callable[[], float]) -> Times:
        times: Times = {name: [] for name in jobs}
        for _ in range(self.rounds):
            add_round(times, jobs)
        return times

    def medians(self, **jobs: Callable[[], float]) -> Dict[str, float]:
        return {name: statistics.median(times)
                for name, times in self.times(**jobs).items()}

    def best(self, **jobs: Callable[[], float]) -> Dict[str, float]:
        """For differences smaller than a shared host's slow spells. While a
        best time stands alone, all jobs go on, to three times the rounds."""
        times = self.times(**jobs)
        for _ in range(2 * self.rounds):
            if all(map(has_repeated_best, times.values())):
                break
            add_round(times, jobs)
        return {name: min(own) for name, own in times.items()}

    def target(self, what: str, detail: str, value: float, unit: str = "×",
               least: float = 0, most: float = float("inf"),
               floor: float = float("inf")) -> None:
        """Where docs/performance.md tells what bounds a ratio, a miss is
        still printed, but fails only below the `floor`."""
        met = least <= value <= most
        self.missed += not met and value < floor
        goal = f"≥ {least:g}" if least else f"≤ {most:g}"
        verdict = ("" if met else ", MISSED" if value < floor
                   else f", missed; the floor is {floor:g}{unit}")
        row(what, detail, f"{value:.3g}{unit}", f"{goal}{unit}{verdict}")


def row(*cells: Any) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))
