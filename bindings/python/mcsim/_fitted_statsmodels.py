"""Fits by statsmodels' OLS and WLS."""

from typing import Any, Optional

import numpy as np
import pandas as pd

from ._fitted import Fitted, named_clusters
from ._request import InputError
from ._rows import Rows
from ._terms import terms_of


def equal_columns(frame: Optional[pd.DataFrame], groups: Any,
                  rows: Rows) -> dict[str, pd.Series]:
    """Those of the frame that hold the very labels of some dimension."""
    if frame is None or len(frame) != rows.count + len(rows.dropped):
        return {}
    used = frame.iloc[np.delete(np.arange(len(frame)), rows.dropped)]
    return {str(name): series for name, series in used.items()
            for labels in np.reshape(groups, (rows.count, -1)).T
            if series.astype(object).equals(
                pd.Series(labels, series.index, dtype=object))}


def read_statsmodels(result: Any) -> Fitted:
    model = result.model
    if model.exog is None or model.endog is None:
        raise InputError("the model's data were removed; fit it again")
    if np.ndim(model.endog) != 1:
        raise InputError("the model has several outcomes; fit each alone")
    dropped = getattr(model.data, "missing_row_idx", None)
    rows = Rows(len(model.endog), model.data.row_labels,
                [] if dropped is None else dropped)
    frame = getattr(model.data, "frame", None)
    if not isinstance(frame, pd.DataFrame):
        frame = None

    def own_clusters() -> list[pd.Series]:
        if result.cov_type != "cluster":
            return []
        groups = result.cov_kwds["groups"]
        is_pair = isinstance(groups, tuple)
        groups = np.column_stack(groups) if is_pair else np.asarray(groups)
        # The labels may share their memory with the user's data.
        again = result.get_robustcov_results(
            "cluster", groups=groups,
            use_correction=result.cov_kwds.get("use_correction", True))
        if not np.allclose(again.cov_params(), result.cov_params(), 1e-9, 0):
            raise InputError("the model's clusters have changed since it was "
                             "fitted; fit it again")
        return named_clusters(groups, equal_columns(frame, groups, rows))

    def reproduces(used: pd.DataFrame) -> Optional[bool]:
        if getattr(model, "formula", None) is None:
            return None
        try:
            again = np.asarray(result.predict(used))
        except Exception:  # patsy and formulaic have errors of their own.
            return None
        fitted = np.asarray(result.fittedvalues)
        return again.shape == fitted.shape and np.allclose(
            again, fitted, 1e-9, 1e-9 * np.abs(fitted).mean())

    kind = type(model).__name__
    is_hac = result.cov_type.lower().startswith(("hac", "nw"))
    return Fitted(
        f"statsmodels' {kind}", rows, model.exog,
        [str(name) for name in model.exog_names], np.asarray(result.params),
        model.endog, str(model.endog_names), result.resid, terms_of(model),
        model.weights if kind == "WLS" else None, frame=frame,
        own_clusters=own_clusters, reproduces=reproduces,
        other_errors=result.cov_type if is_hac else None)
