"""Fits by linearmodels' IV2SLS."""

from typing import Any

import numpy as np
import pandas as pd

from ._fitted import Fitted, named_clusters
from ._fitted_panel import kept_part
from ._rows import Rows
from ._terms import terms_by_names


def read_iv(result: Any) -> Fitted:
    model = result.model
    names = [str(name) for name in result.params.index]
    regressors = np.column_stack([model.exog.ndarray, model.endog.ndarray])
    endogenous = list(range(model.exog.shape[1], len(names)))
    # Without an endogenous column it is least squares.
    count = model.instruments.shape[1] if endogenous else 0
    excluded = model.instruments.ndarray[:, :count]
    excluded_names = [str(name) for name in model.instruments.cols[:count]]
    instruments = terms_by_names(excluded_names, excluded, None)
    for term in instruments:
        term["columns"] = [len(names) + j for j in term["columns"]]

    def own_clusters() -> list[pd.Series]:
        labels = result.cov_config.get("clusters")
        return [] if labels is None else named_clusters(labels, {})

    outcome = model.dependent.pandas
    dropped = np.flatnonzero(kept_part(model, "_drop_locs")).tolist()
    weights = model.weights.ndarray.ravel()
    return Fitted(
        "IV2SLS", Rows(len(outcome), outcome.index, dropped),
        np.column_stack([regressors, excluded]), names + excluded_names,
        np.append(result.params, np.full(count, np.nan)),
        outcome.to_numpy().ravel(), str(outcome.columns[0]), result.resids,
        terms_by_names(names, regressors, model.formula),
        None if (weights == 1).all() else weights, own_clusters=own_clusters,
        other_errors="kernel" if result.cov_type == "kernel" else None,
        endogenous=endogenous, instruments=instruments)
