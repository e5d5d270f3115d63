"""Designs and methods for the tests of a user's functions."""

import warnings

import numpy as np
import pandas as pd

import mcsim

DUMMIES = {"design": {"type": "dummies", "n": 40, "pi": 0.4},
           "grid": {"q": [1, 5]}, "estimators": ["HC0"]}
GENERATED = {"design": {"type": "function", "formula": "y ~ x + z", "n": 40,
                        "truth": {"x": 1}},
             "grid": {"law": ["normal", "t"]}, "estimators": ["HC0"]}
FIGURES = ["rejection_rate", "ci_width", "bias", "se_ratio"]


def generate(parameters, rng):
    x, z, error = rng.normal(size=(3, parameters["n"]))
    if parameters["law"] == "t":
        error = rng.standard_t(3, len(x))
    return pd.DataFrame({"y": x + error, "x": x, "z": z})


def hc0(data):
    """For the second column, in a regression of the first on all others."""
    columns = data.to_numpy()
    regressors = np.c_[columns[:, 1:], np.ones(len(data))]
    inverse = np.linalg.pinv(regressors)
    estimate = inverse @ columns[:, 0]
    residuals = columns[:, 0] - regressors @ estimate
    return {"estimate": estimate[0],
            "se": np.linalg.norm(inverse[0] * residuals)}


def flaky(data):
    luck = np.random.random()
    if luck < 0.1:
        raise ValueError("=unlucky")
    if luck > 0.9:
        warnings.warn("doubtful")
    return {**hc0(data), **({"se": None} if 0.5 < luck < 0.6 else {})}


def run(config, replications=40, threads=1, **options):
    return mcsim.run(config, replications, threads=threads, **options)


def rows_of(study, name):
    rows = study.summary[study.summary.estimator == name]
    return rows.reset_index(drop=True)


def assert_same(ours, theirs, figures=FIGURES):
    assert len(ours) > 0
    np.testing.assert_allclose(ours[figures], theirs[figures], 1e-8)
