"""Fits by linearmodels' PanelOLS and PooledOLS."""

from typing import Any

import numpy as np
import pandas as pd

from ._fitted import Effect, Fitted, named_clusters
from ._request import InputError
from ._rows import Rows
from ._terms import terms_by_names


def kept_part(owner: Any, name: str) -> Any:
    """linearmodels has no public way to some of what it was given."""
    if hasattr(owner, name):
        return getattr(owner, name)
    raise InputError(f"this version of linearmodels lacks '{name}', so its "
                     "model cannot be read; give mcsim the formula instead")


def rows_of(index: pd.Index, model: Any) -> Rows:
    dropped = np.flatnonzero(~kept_part(model, "_original_index").isin(index))
    return Rows(len(index), index, dropped.tolist())


def index_levels(index: pd.Index) -> dict[str, pd.Series]:
    return {str(name or default): pd.Series(index.get_level_values(level))
            for level, (name, default)
            in enumerate(zip(index.names, ("entity", "time")))}


def read_panel(result: Any) -> Fitted:
    model = result.model
    index = model.dependent.index
    known = index_levels(index)
    absorbed = [name for name, kind in zip(known, ("entity", "time"))
                if getattr(model, f"{kind}_effects", False)]
    if getattr(model, "other_effects", False):
        others = kept_part(model, "_other_effect_cats").dataframe
        known.update({str(name): labels for name, labels in others.items()})
        absorbed += [str(name) for name in others]
    errors = kept_part(result, "_cov_type")

    def own_clusters() -> list[pd.Series]:
        if errors != "Clustered":
            return []
        estimator = kept_part(result, "_deferred_cov").__self__
        return named_clusters(kept_part(estimator, "_clusters"), known)

    names = [str(name) for name in result.params.index]
    regressors = model.exog.dataframe[result.params.index].to_numpy(float)
    weights = model.weights.values2d.ravel()
    fitted = Fitted(
        type(model).__name__, rows_of(index, model), regressors, names,
        result.params.to_numpy(), model.dependent.values2d.ravel(),
        str(model.dependent.vars[0]), result.resids,
        terms_by_names(names, regressors, model.formula),
        None if (weights == 1).all() else weights,
        [Effect(name, known[name]) for name in absorbed], known,
        own_clusters=own_clusters,
        other_errors=None if errors in ("Unadjusted", "Robust", "Clustered")
        else errors)
    fitted.absorb_constant()
    return fitted
