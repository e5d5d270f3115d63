"""A covariance for a model that statsmodels has fitted."""

from collections import Counter
from typing import Any, Optional

import numpy as np
import pandas as pd

from ._fit import Names
from ._request import InputError, Request
from ._results import covariance_of
from ._rows import Rows, dimensions_of
from ._terms import terms_of

# statsmodels does not scale the columns, so with a regressor such as the
# year's square its residuals keep only some five digits.
TOLERANCE = 1e-4


def least_squares_model(result: Any) -> Any:
    model: Any = getattr(result, "model", None)
    kind = type(model)
    if not (kind.__module__ == "statsmodels.regression.linear_model"
            and kind.__name__ in ("OLS", "WLS")
            and hasattr(result, "df_resid")):
        given = type(result if model is None else model).__name__
        raise InputError(
            f"'result' is not a least-squares fit ({given}); give what fit() "
            "returns for statsmodels' OLS or WLS")
    if model.exog is None or model.endog is None:
        raise InputError("the model's data were removed; fit it again")
    if np.ndim(model.endog) != 1:
        raise InputError("the model has several outcomes; fit each alone")
    return model


def is_reordering(now: pd.Series, then: pd.Series) -> bool:
    return (len(now) == len(then) and now.tolist() != then.tolist()
            and Counter(now.tolist()) == Counter(then.tolist()))


def require_fitted_order(labels: pd.Series, model: Any, rows: Rows) -> None:
    """An index that was reset after sorting no longer shows the change."""
    frame = getattr(model.data, "frame", None)
    if not isinstance(frame, pd.DataFrame):
        return
    names = list(frame.columns)
    if names.count(labels.name) != 1:
        return
    for name, fitted in ((labels.name, labels),
                         (model.endog_names, pd.Series(model.endog))):
        if names.count(name) != 1:
            continue
        try:
            column = rows.take(frame[name], "cluster")
        except InputError:
            continue
        if is_reordering(column, fitted):
            raise InputError(
                "'cluster' seems to come from data that were sorted after the "
                "fit; fit again, or give an array in the fitted rows' order")


def clusters_of(cluster: Any, model: Any,
                request: Request) -> list[dict[str, Any]]:
    dropped = getattr(model.data, "missing_row_idx", None)
    rows = Rows(len(model.endog), model.data.row_labels,
                [] if dropped is None else dropped)
    dimensions = []
    for vector in dimensions_of(cluster):
        labels = rows.take(vector, "cluster")
        require_fitted_order(labels, model, rows)
        name = labels.name if isinstance(labels.name, str) else "cluster"
        codes, levels = pd.factorize(labels.array)
        dimensions.append({"name": name, **request.labels(codes, levels)})
    return dimensions


def vcov(result: Any, estimator: str, focus: Names = None, cluster: Any = None,
         *, progress: Optional[bool] = None) -> pd.DataFrame:
    """The covariance of a statsmodels fit's coefficients.

    Parameters
    ----------
    result
        What ``fit()`` returns for ``OLS`` or ``WLS``.
    estimator
        Such as ``"HCAc"``, ``"HC3-full"`` or, with clusters, ``"CR2"``.
    focus
        The columns or terms of interest; all others are controls. Without it,
        an estimator that does not depend on that choice gives the whole
        matrix.
    cluster
        A label for each row, before or after missing rows were dropped, or
        two such vectors. A Series is matched by its index.
    progress
        As in :func:`fit`.

    Returns
    -------
    DataFrame
        In the order of the model's columns. Its ``attrs["df"]`` lists each
        coefficient's degrees of freedom, which are infinite for the normal.

    Raises
    ------
    InputError
        If the estimator is undefined. A negative variance is a warning.

    Examples
    --------
    >>> import mcsim, numpy as np, pandas as pd
    >>> import statsmodels.formula.api as smf
    >>> from scipy import stats
    >>> x, y = np.random.default_rng(1).normal(size=(2, 400))
    >>> data = pd.DataFrame({"y": y, "x": x, "state": np.arange(400) // 10})
    >>> result = smf.ols("y ~ x + C(state)", data).fit()
    >>> v = mcsim.vcov(result, "CR1", focus="x", cluster=data["state"])
    >>> v.attrs["df"]
    [39.0]
    >>> t = result.params[v.index] / np.sqrt(np.diag(v))
    >>> p = 2 * stats.t.sf(abs(t), v.attrs["df"])
    """
    model = least_squares_model(result)
    request = Request(estimator=estimator, focus=focus, terms=terms_of(model),
                      names=[str(name) for name in model.exog_names],
                      outcome_name=str(model.endog_names), tolerance=TOLERANCE)
    arrays = {"regressors": np.ravel(model.exog, order="F"),
              "outcome": model.endog, "coefficients": result.params,
              "residuals": result.resid}
    if type(model).__name__ == "WLS":
        arrays["weights"] = model.weights
    for key, values in arrays.items():
        request.options[key] = request.numbers(values)
    if cluster is not None:
        request.options["cluster"] = clusters_of(cluster, model, request)
    reply = request.send("vcov", progress)
    return covariance_of(reply["covariance"], reply["names"], reply["dof"],
                         reply["estimator"])
