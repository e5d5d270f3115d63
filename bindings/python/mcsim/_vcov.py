"""A covariance for a model that another package has fitted."""

from typing import Any, Optional

import pandas as pd

from ._fit import Names
from ._models import model_request, read_model
from ._results import covariance_of


def vcov(result: Any, estimator: str, focus: Names = None, cluster: Any = None,
         *, progress: Optional[bool] = None, data: Any = None,
         complete: bool = False) -> pd.DataFrame:
    """The covariance of a fitted model's coefficients.

    Parameters
    ----------
    result
        What ``fit()`` returns for statsmodels' ``OLS`` or ``WLS``, or for
        linearmodels' ``PanelOLS``, ``PooledOLS``, ``AbsorbingLS`` or
        ``IV2SLS``.
    estimator
        Such as ``"HCAc"``, ``"HC3-full"`` or, with clusters, ``"CR2"``.
    focus
        The columns or terms of interest; all others are controls. Without it,
        an estimator that does not depend on that choice gives the whole
        matrix.
    cluster
        A column's name, or a label for each row, before or after missing rows
        were dropped; or two such. A Series is matched by its index. The
        default is the model's own clusters, and False means none.
    progress, data
        As in :func:`fit`.
    complete
        Gives the coefficients outside the focus rows and columns of NaN.

    Returns
    -------
    DataFrame
        In the order of the model's columns. Its ``attrs["df"]`` lists each
        coefficient's degrees of freedom, which are infinite for the normal.

    Raises
    ------
    InputError
        If the estimator is undefined for every coefficient. One that has no
        variance gets NaN and a warning, and a negative variance a warning.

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
    fitted = read_model(result)
    request = model_request(fitted, data, cluster, {}, estimator=estimator,
                            focus=focus)
    reply = request.send("vcov", progress)
    matrix = covariance_of(reply["covariance"], reply["names"], reply["dof"],
                           reply["estimator"])
    names = fitted.names[:len(result.params)]
    if (focus is None or complete) and len(matrix) < len(names):
        whole = matrix.reindex(index=names, columns=names)
        dof = pd.Series(matrix.attrs["df"], matrix.index).reindex(names)
        matrix = covariance_of(whole, names, list(dof), reply["estimator"])
    matrix.attrs["errors"] = reply["errors"]
    return matrix
