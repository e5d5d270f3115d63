"""Seconds for a study of a user's function in the Python package, or for the
same study as a loop. Usage: own_functions.py WORK REPLICATIONS THREADS FITS,
where 0 threads stand for the loop, and classical() makes FITS on average."""

import random
import sys
import time
from typing import Any

import mcsim
import numpy as np
import pandas as pd
import statsmodels.api as sm

Parameters = dict[str, Any]
FITS = float(sys.argv[4])


def generate(parameters: Parameters, rng: np.random.Generator) -> pd.DataFrame:
    x, error = rng.normal(size=(2, 100))
    return pd.DataFrame({"y": x + error, "x": x})


def classical(data: pd.DataFrame, parameters: Parameters) -> dict[str, float]:
    for _ in range(int(FITS + random.random())):
        result = sm.OLS(data["y"], data[["x"]].assign(constant=1.0)).fit()
        found = {"estimate": result.params["x"], "se": result.bse["x"]}
    return found


def halfway(data: pd.DataFrame, parameters: Parameters) -> dict[str, float]:
    """It lies between HC2 and HC3."""
    y = data["y"].to_numpy()
    basis, triangle = np.linalg.qr(data.assign(y=1.0).to_numpy())
    of_x = basis @ np.linalg.solve(triangle.T, data.columns == "x")
    variances = ((y - basis @ (y @ basis)) ** 2
                 / (1 - (basis ** 2).sum(axis=1)) ** 1.5)
    return {"estimate": of_x @ y, "se": np.sqrt(of_x ** 2 @ variances)}


def trivial(data: pd.DataFrame, parameters: Parameters) -> dict[str, float]:
    return {"estimate": data.iat[0, 0], "se": 1.0}


SMALL = {"design": {"type": "dummies", "n": 100, "q": 1}, "estimators": []}
WORKS: dict[str, Any] = {
    "generated": ({"design": {"type": "function", "truth": {"x": 1}}},
                  classical),
    "built_in": (SMALL, classical), "trivial": (SMALL, trivial),
    "design_a": ({"design": {"type": "dummies", "n": 700, "q": 351},
                  "estimators": ["HC0", "HC1", "HC2-full", "HC3-full", "HC4"]},
                 halfway)}


def main(work: str, replications: int, threads: int) -> None:
    config, method = WORKS[work]
    rng = np.random.default_rng(1)
    start = time.perf_counter()
    if threads == 0:
        for _ in range(replications):
            method(generate({}, rng), {})
    else:
        study = mcsim.run(config, replications, threads=threads,
                          methods={"mine": method},
                          generate=generate if work == "generated" else None)
        assert not study.warnings
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:4]))
