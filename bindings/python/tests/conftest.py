"""The tests run on the installed package, and compare it with the program."""

import io
import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[3]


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
                              text=True, capture_output=True, check=True)
    return run


@pytest.fixture
def program_fit(program, tmp_path):
    def fit(frame, *words):
        frame.to_csv(tmp_path / "data.csv", index=False)
        done = program("fit", "data.csv", *words, "--format", "csv")
        return pd.read_csv(io.StringIO(done.stdout))
    return fit
