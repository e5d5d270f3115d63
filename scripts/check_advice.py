#!/usr/bin/env python3
"""Draws data, audits them and follows the recommendation, many times over, and
prints the size and power of that whole procedure as Markdown. It exits with 1
if a size is above the target. It takes two hours of one core, and needs NumPy.

Each finished audit is a line in the folder of --keep, so a second run resumes.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Dict, List, Optional

import numpy as np

from advice_designs import DESIGNS

ROOT = Path(__file__).resolve().parents[1]
TARGET = 0.075
SHIFT = 2.5  # the false nulls, in true standard errors to either side
RULES = ("advice", "usual", "jackknife")

Trial = Dict[str, Any]


def trial(options: argparse.Namespace, name: str, number: int) -> Trial:
    """The interval of each rule, on one data set."""
    design = DESIGNS[name]
    rng = np.random.default_rng([list(DESIGNS).index(name), number])
    columns = design.draw(rng)
    effort = [] if options.in_rounds else ["--replications", "2000"]
    with tempfile.TemporaryDirectory() as scratch:
        data, out = Path(scratch, "data.csv"), Path(scratch, "out")
        np.savetxt(data, np.column_stack(list(columns.values())), "%.10g", ",",
                   header=",".join(columns), comments="")
        done = subprocess.run(
            [str(options.program), "audit", str(data), *design.words, *effort,
             "--seed", str(number + 1), "--out", str(out), "--threads", "1",
             "--quiet", "--no-figures"], capture_output=True, text=True)
        if done.returncode != 0:
            raise SystemExit(f"{name}, data set {number}: {done.stderr}")
        audit = json.loads((out / "audit.json").read_text())
    methods = audit["methods"]
    family = "CR" if "--cluster" in design.words else "HC"
    chosen = methods.get(audit["recommended"], {})
    return {"number": number, "estimate": methods[family + "1"]["estimate"],
            "choice": ("" if audit["qualifies"] else "audited ")
            + str(audit["recommended"]),
            "advice": chosen.get("ci" if audit["qualifies"] else "audited_ci"),
            "usual": methods[family + "1"]["ci"],
            "jackknife": methods[family + "3"]["ci"]}


def trials(options: argparse.Namespace, name: str) -> List[Trial]:
    kept = options.keep / f"{name}{'-rounds' * options.in_rounds}.jsonl"
    lines = kept.read_text().splitlines() if kept.exists() else []
    done = [json.loads(line) for line in lines][:options.trials]
    with ThreadPoolExecutor(options.jobs) as pool, kept.open("a") as file:
        for result in pool.map(lambda k: trial(options, name, k),
                               range(len(done), options.trials)):
            print(json.dumps(result), file=file, flush=True)
            done.append(result)
    return done


def rejects(interval: Optional[List[Optional[float]]], null: float) -> bool:
    """Without an answer, or on a side without an end, nothing is rejected."""
    low, high = interval or (None, None)
    return (low is not None and null < low) or (high is not None
                                                and null > high)


def rate(done: List[Trial], rule: str, nulls: List[float]) -> float:
    return float(np.mean([rejects(one[rule], null)
                          for one in done for null in nulls]))


def report(name: str, done: List[Trial]) -> bool:
    """Prints the design's row, and says whether it meets the target."""
    shift = SHIFT * float(np.std([one["estimate"] for one in done]))
    cells = [f"{rate(done, rule, [0]):.1%} / "
             f"{rate(done, rule, [-shift, shift]):.0%}" for rule in RULES]
    met = rate(done, "advice", [0]) <= TARGET
    cells[0] += "" if met else ", MISSED"
    choices = Counter(one["choice"] for one in done).most_common(2)
    cells.append(", ".join(f"{choice} ({count / len(done):.0%})"
                           for choice, count in choices))
    print(f"| {DESIGNS[name].title} | {' | '.join(cells)} |", flush=True)
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", metavar="DESIGN",
                        help=f"of {', '.join(DESIGNS)}; by default all")
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--in-rounds", action="store_true",
                        help="let each audit go past its first 2,000 "
                        "replications, which takes four times as long")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--program", type=Path, default=ROOT / "build/mcsim")
    parser.add_argument("--keep", type=Path, default=ROOT / "build/advice")
    options = parser.parse_args()
    if unknown := set(options.designs) - set(DESIGNS):
        parser.error(f"no design {unknown.pop()}; choose from "
                     f"{', '.join(DESIGNS)}")
    if not options.program.exists():
        parser.error(f"{options.program} is missing; run scripts/test.sh")
    options.keep.mkdir(parents=True, exist_ok=True)
    print("| Design | The recommendation | HC1 or CR1 | HC3 or CR3 "
          "| Most often recommended |\n|---|---|---|---|---|")
    met = [report(name, trials(options, name))
           for name in options.designs or DESIGNS]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
