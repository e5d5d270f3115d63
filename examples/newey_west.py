"""Newey-West errors from statsmodels, where the regressor and the error are
both AR(1)."""

from typing import Any, Callable

import mcsim
import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import signal


def generate(parameters: dict[str, Any],
             rng: np.random.Generator) -> pd.DataFrame:
    rho = parameters["rho"]
    shocks = rng.normal(size=(2, parameters["n"]))
    shocks[:, 0] /= np.sqrt(1 - rho ** 2)  # to start in the steady state
    x, error = signal.lfilter([1], [1, -rho], shocks)
    return pd.DataFrame({"x": x, "y": x + error})


def newey_west(lag: int) -> Callable[..., Any]:
    def method(data: pd.DataFrame, parameters: dict[str, Any]) -> Any:
        model = sm.OLS(data["y"], sm.add_constant(data["x"]))
        return model.fit(cov_type="HAC", cov_kwds={"maxlags": lag})
    return method


config = {
    "title": "Newey-West errors under serial correlation",
    "design": {"type": "function", "n": 200, "formula": "y ~ x",
               "truth": {"x": 1}},
    "grid": {"rho": [0, 0.5, 0.9]},
    "estimators": ["HC1"]}
study = mcsim.run(config, replications=500, generate=generate,
                  methods={"NW(4)": newey_west(4), "NW(12)": newey_west(12)})
print(study)
