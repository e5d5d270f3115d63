"""The imputation estimator of Borusyak, Jaravel and Spiess against two-way
fixed effects. Units adopt a treatment in year 3 or 6 of 8, or never, and its
effect rises by `growth` each year."""

from typing import Any

import mcsim
import numpy as np
import pandas as pd


def generate(parameters: dict[str, Any],
             rng: np.random.Generator) -> pd.DataFrame:
    unit, year = np.divmod(np.arange(8 * parameters["units"]), 8)
    year += 1
    start = np.array([3, 6, 99])[unit % 3]
    d = (year >= start) * 1.0
    effect = d * (1 + parameters["growth"] * (year - start))
    y = (rng.normal(size=parameters["units"])[unit] + year / 4 + effect
         + rng.normal(size=len(d)))
    return pd.DataFrame({"unit": unit, "year": year, "start": start, "d": d,
                         "effect": effect, "y": y})


def imputation(data: pd.DataFrame,
               parameters: dict[str, Any]) -> dict[str, float]:
    """The untreated rows give the unit and year effects, and a treated row's
    gap to those is its effect."""
    treated = data["d"].to_numpy() == 1
    dummies = np.c_[np.eye(parameters["units"])[data["unit"]],
                    np.eye(8)[data["year"] - 1, 1:]]
    untreated = dummies[~treated]
    projection = np.linalg.solve(untreated.T @ untreated, untreated.T)
    gap = data["y"] - dummies @ (projection @ data["y"][~treated])
    # The estimate is the sum of weight * y, and its variance is clustered by
    # unit.
    weight = treated / treated.sum()
    weight[~treated] = -dummies[treated].mean(axis=0) @ projection
    means = gap.groupby([data["start"], data["year"]]).transform("mean")
    scores = np.bincount(data["unit"], weight * (gap - treated * means))
    return {"estimate": gap[treated].mean(),
            "se": float(np.linalg.norm(scores))}


config = {
    "title": "Two-way effects (CR1) and imputation in a staggered design",
    "design": {"type": "function", "units": 45, "cluster": "unit",
               "formula": "y ~ d | unit + year",
               "truth": {"d": "mean(effect) / mean(d)"}},
    "grid": {"growth": [0, 0.5]},
    "estimators": ["CR1"]}
study = mcsim.run(config, replications=400, generate=generate,
                  methods={"imputation": imputation})
print(study)
