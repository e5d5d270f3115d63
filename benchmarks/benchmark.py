"""Measures the speed and memory targets. Exits with 1 if one is MISSED."""

import argparse
import re
import sys
import tempfile
from pathlib import Path

import advice
import clusters
import functions
import instruments
import large_factors
import packages
import registers
import simulations
import user_data
from timing import Bench

PARTS = {"ratios": simulations.ratios, "fits": user_data.fits,
         "builds": simulations.builds, "small": simulations.small_design,
         "factors": large_factors.large_factors,
         "ten_million": registers.registers,
         "clusters": clusters.clustered_fits, "advice": advice.advice,
         "instruments": instruments.instrumented_fits,
         "packaged": packages.packaged_speed,
         "packages": packages.packages, "models": packages.fitted_models,
         "functions": functions.functions,
         "storage": simulations.storage,
         "coordination": simulations.coordination,
         "stages": simulations.stages, "growth": simulations.growth,
         "kernels": simulations.kernels}


def describe_machine(bench: Bench) -> None:
    processor = re.search(r"model name\s*: (.*)",
                          Path("/proc/cpuinfo").read_text())
    bench.study("panel", 1)
    build = bench.last_run()
    blas = simulations.baseline("partially_linear")["blas"]
    print(f"Processor: {processor.group(1) if processor else 'unknown'}. "
          f"Build: {build['compiler']}, `{build['flags']}`. "
          f"Baseline: {', '.join(blas)}. Medians of {bench.rounds} rounds.")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wagepan", nargs="?", default="")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", default=",".join(PARTS),
                        help="some of: %(default)s")
    arguments = parser.parse_args()
    parts = arguments.only.split(",")
    if not set(parts) <= set(PARTS) or arguments.rounds < 1:
        parser.error(f"give 1 round or more, and parts of {', '.join(PARTS)}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), arguments.rounds, arguments.wagepan)
        describe_machine(bench)
        for part in parts:
            PARTS[part](bench)
    return 1 if bench.missed else 0


if __name__ == "__main__":
    sys.exit(main())
