"""The tests run on the installed package, and compare it with the program."""

import importlib
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[3]
os.environ["MPLBACKEND"] = "agg"
WINDOWS = os.name == "nt"
posix_only = pytest.mark.skipif(WINDOWS, reason="it needs POSIX")


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


def examples_of(page):
    text = (ROOT / page).read_text("utf-8")
    return "".join(re.findall("```python\n(.*?)```", text, re.S))


@pytest.fixture
def data():
    """40 states of 6 rows, in no order."""
    rng = np.random.default_rng(1)
    n = 240
    frame = pd.DataFrame({
        "x": rng.normal(size=n), "z": rng.normal(size=n),
        "state": rng.permutation(n) // 6, "year": rng.integers(5, size=n),
        "region": rng.choice(["north", "south", "west"], n),
        "w": rng.uniform(0.5, 2, n)})
    frame["y"] = 0.2 * frame.x + rng.normal(size=n) * (1 + abs(frame.x))
    return frame


@pytest.fixture
def program(tmp_path):
    def run(*words):
        path = os.environ.get("MCSIM_PROGRAM", ROOT / "build/mcsim")
        return subprocess.run([path, *map(str, words)], cwd=tmp_path,
                              encoding="utf-8", capture_output=True,
                              check=True)
    return run


@pytest.fixture
def program_fit(program, tmp_path):
    def fit(frame, *words):
        frame.to_csv(tmp_path / "data.csv", index=False)
        done = program("fit", "data.csv", *words, "--format", "csv")
        return pd.read_csv(io.StringIO(done.stdout))
    return fit


def needs(package):
    """scripts/check_models.sh has all packages, and lets no test be
    skipped."""
    if os.environ.get("MCSIM_ALL_PACKAGES"):
        return importlib.import_module(package)
    return pytest.importorskip(package)


class WhenNeeded:
    """A module without which only the tests that use it are skipped."""

    def __init__(self, package):
        self.package = package

    def __getattr__(self, name):
        if name.startswith(("_", "pytest")):
            raise AttributeError(name)
        return getattr(needs(self.package), name)


sm = WhenNeeded("statsmodels.api")
smf = WhenNeeded("statsmodels.formula.api")
stats = WhenNeeded("scipy.stats")


@pytest.fixture
def panel():
    """60 units in 30 states for 8 years and two of one row, in no order, with
    missing values."""
    rng = np.random.default_rng(2)
    unit, year = np.divmod(np.r_[:480, 483, 491], 8)
    n = len(unit)
    frame = pd.DataFrame({
        "unit": unit, "year": year, "state": unit % 30,
        "x": rng.normal(size=n), "z": rng.normal(size=n),
        "d": (year >= np.array([3, 5, 99])[unit % 3]) * 1.0,
        "region": rng.choice(["north", "south", "west"], n),
        "w": rng.uniform(0.5, 2, n)})
    frame["y"] = (frame.d + 0.3 * frame.x + rng.normal(size=62)[unit]
                  + rng.normal(size=n) * (1 + abs(frame.x)))
    frame.loc[[3, 20, 77], "x"] = np.nan
    return frame.sample(frac=1, random_state=1)
