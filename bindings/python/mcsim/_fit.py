"""A formula fitted to a data frame, or another package's model again."""

import math
import warnings
from typing import Any, Optional, Sequence, Union

import numpy as np
import pandas as pd

from ._plot_fit import draw_estimates
from ._regression import regression_request
from ._request import InputError, McsimWarning
from ._results import Shown, covariance_of, table_of

Names = Union[str, Sequence[str], None]
STATES = {"partial": "partly undefined",
          "fallback": "replaced by its fallback"}


def in_used_rows(values: bytes, index: Optional[pd.Index]) -> pd.Series:
    return pd.Series(np.frombuffer(values), index, copy=True).dropna()


class Fit(Shown):
    """What :func:`fit` gives.

    Attributes
    ----------
    table : DataFrame
        A row for each coefficient and estimator, and then those of the tests.
    params : Series
        The focus coefficients that go with ``vcov()``. For those of another
        estimator that has its own, see :meth:`estimate`.
    nobs : int
        The rows that were used.
    resid, fittedvalues : Series
        For those rows, with the data's index and without their weights.
    details : dict
        All that ``mcsim fit --format json`` writes.
    statistics : dict
        ``r_squared``, ``within_r_squared``, ``outcome_mean``, and the levels
        of each of the fixed ``effects``.
    warnings : list of str
    """

    def __init__(self, reply: dict[str, Any],
                 index: Optional[pd.Index] = None) -> None:
        super().__init__(reply)
        self.table: pd.DataFrame = table_of(reply["table"])
        self.details: dict[str, Any] = reply["details"]
        self.nobs: int = self.details["n"]
        self.resid = in_used_rows(reply["residuals"], index)
        self.fittedvalues = in_used_rows(reply["fitted"], index)
        self.statistics: dict[str, Any] = reply["statistics"]
        self._estimator: str = reply["estimator"]
        self._no_covariance: dict[str, str] = reply.get("no_covariance", {})
        self._specification: str = reply["specification"]
        self._charts: list[dict[str, Any]] = reply["charts"]
        self._own_estimates: list[str] = reply.get("own_estimates", [])
        self.params = self.estimate()

    def _require_estimator(self, name: str) -> None:
        results = self.details["estimators"]
        if name not in results:
            raise InputError(f"the fit has no estimator '{name}'; choose from "
                             f"{', '.join(results)}, or fit again with it")

    def plot(self, estimators: Names = None, kind: Optional[str] = None,
             ax: Any = None) -> Any:
        """Draws the estimates with each estimator's interval, by matplotlib.

        The levels of a factor whose labels are numbers, as in an event study,
        stand along that axis; ``kind="coefficients"`` draws the whole focus by
        name instead. Returns the axes, which are `ax` if that is given.
        """
        charts = {chart["kind"]: chart for chart in self._charts}
        if kind is not None and kind not in charts:
            raise InputError(f"this fit has no figure '{kind}'; choose from "
                             f"{', '.join(charts)}")
        chart = charts[kind] if kind else self._charts[0]
        lines = {line["estimator"]: line for line in chart["lines"]}
        names = [estimators] if isinstance(estimators, str) else estimators
        for name in names or []:
            self._require_estimator(name)
        return draw_estimates(chart, [lines[name] for name in names or lines],
                              ax)

    def estimate(self, estimator: Optional[str] = None) -> pd.Series:
        """The coefficients by one of the fit's estimators, as in `vcov`.

        Some have their own, such as UJIVE. All others give those of least
        squares, or with instruments those of 2SLS.
        """
        name = estimator or self._estimator
        self._require_estimator(name)
        focus, values = self.details["focus"], self.details["estimate"]
        if name in self._own_estimates:
            rows = self.table[self.table["estimator"] == name]
            values = rows["estimate"].to_numpy()[:len(focus)]
        return pd.Series(values, index=focus, copy=True)

    def vcov(self, estimator: Optional[str] = None) -> pd.DataFrame:
        """The covariance by one of the fit's estimators, as from `vcov`.

        The default is the first that was asked for. If none was, it is HCAc,
        or CR2 with clusters, or CR1 with two dimensions of them; and with
        instruments it is 2SLS.
        """
        name = estimator or self._estimator
        self._require_estimator(name)
        result = self.details["estimators"][name]
        state = STATES.get(result["status"], result["status"])
        problem = f"{name} is {state}: {result.get('reason')}"
        if result["status"] == "undefined":
            raise InputError(problem)
        if "covariance" not in result:
            raise InputError(f"{name} {self._no_covariance[name]}; its "
                             "intervals are in the table")
        if result["status"] != "ok":
            warnings.warn(problem, McsimWarning, stacklevel=2)
        return covariance_of(result["covariance"], self.details["focus"],
                             result.get("dof", [math.inf] * len(self.params)),
                             name)


def fit(formula: Any, data: Any = None, focus: Names = None,
        estimators: Names = None, cluster: Any = None, weights: Any = None, *,
        alpha: float = 0.05, min_count: int = 0,
        bootstrap_draws: Optional[int] = None,
        seed: int = 1, progress: Optional[bool] = None, test: Names = None,
        subset: Any = None, keep: Optional[str] = None,
        drop: Optional[str] = None, assignment: Optional[str] = None,
        by: Any = None, strata: Any = None, time: Any = None,
        leverage_draws: Optional[int] = None,
        threads: Optional[int] = None) -> Fit:
    """Fits a regression, and gives its standard errors by several estimators.

    Parameters
    ----------
    formula
        In R's notation, with fixed effects after a bar, and instruments as in
        ``y ~ w | effects | x ~ z``. Or a fitted model that :func:`vcov` takes,
        which has its own rows, weights and clusters.
    data
        A frame of pandas or polars, an Arrow table, or a dict of columns. Rows
        with a missing value in the model are dropped and counted. A fitted
        model needs it only for columns that are named and that it lacks.
    focus
        The terms or columns of interest, or "all" for every term. The default
        is the first term, or with instruments the endogenous ones.
    estimators
        Names such as ``"HCAc"``, or ``"all"``. A name may have arguments, as
        in ``"CR1(cluster = county)"`` or ``"WCR(signs = webb)"``. The default
        is nine for independent errors, or six for clustered ones; with
        instruments it is OLS, 2SLS, UJIVE, AR and, without clusters, LIML.
    cluster
        A column's name or a vector of labels; a list of two for two-way
        clustering. False sets a fitted model's own clusters aside.
    weights
        A column's name or a vector.
    alpha
        One minus the intervals' coverage.
    min_count
        Drops the 0/1 controls that are on in fewer rows.
    bootstrap_draws, seed
        For the bootstraps and RI. The default is 9,999 draws.
    progress
        Whether long work shows its progress. By default it does on a terminal
        and in a notebook.
    test
        Linear hypotheses, such as ``"x1 - x2 = 0.5"``. Commas within a text
        make one joint test, and a name that is no plain word goes in
        backquotes. The coefficients that they name join the focus.
    subset
        The rows to fit: a condition such as ``"age > 30"``, or a vector of
        booleans.
    keep, drop
        Regular expressions. Only the focus coefficients whose names match
        `keep` and do not match `drop` stay in the focus.
    assignment
        The name of the column that was assigned at random. RI and RI-beta
        then join the default estimators.
    by, strata, time
        Each a column's name or a vector: the units that it went to, if not to
        rows; the strata within which it did; and the periods, if the units
        exchange whole histories of it.
    leverage_draws, threads
        Only for controls that are too large to factorise. The first is the
        number of random vectors behind the approximate leverages; by default
        they are enough for an error under 0.5% in each standard error. The
        threads, by default one for each core, never change a result.

    Examples
    --------
    >>> import mcsim
    >>> data = {"y": [1, 3, 2, 5, 4, 8, 7, 9, 6], "x": [0, 1, 1] * 3,
    ...         "unit": list("aaabbbccc")}
    >>> result = mcsim.fit("y ~ x | unit", data, estimators=["HC1", "HC3"])
    >>> result.table[["estimator", "estimate", "se"]].round(3)
      estimator  estimate     se
    0       HC1       1.0  0.837
    1       HC3       1.0  0.935
    """
    request, index = regression_request(
        formula, data, cluster, weights, subset,
        dict(assignment=assignment, by=by, strata=strata, time=time),
        estimators=estimators, focus=focus, alpha=alpha, min_count=min_count,
        seed=seed, test=test, bootstrap_draws=bootstrap_draws, keep=keep,
        drop=drop, leverage_draws=leverage_draws, threads=threads)
    return Fit(request.send("fit", progress), index)
