"""Angrist and Pischke's rule: report the larger of the classical and a robust
standard error. Three of 30 rows are treated, and the others' errors have the
standard deviation sigma."""

from typing import Any

import mcsim
import pandas as pd
import statsmodels.api as sm


def larger(data: pd.DataFrame, parameters: dict[str, Any]) -> dict[str, float]:
    result = sm.OLS(data["y"], sm.add_constant(data["d"])).fit()
    return {"estimate": result.params["d"],
            "se": max(result.bse["d"], result.HC3_se["d"])}


config = {
    "title": "The larger of two standard errors",
    "design": {"type": "custom", "n": 30, "formula": "y ~ d",
               "truth": {"d": 0},
               "variables": [
                   {"name": "d", "value": "i <= 3"},
                   {"name": "y", "value": "(d ? 1 : sigma) * normal()"}]},
    "grid": {"sigma": [0.5, 0.85, 1]},
    "estimators": ["HO", "HC1", "HC3-full"]}
study = mcsim.run(config, replications=1000, methods={"larger": larger})
print(study)
