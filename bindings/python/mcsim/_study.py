"""Audits and simulation studies."""

import os
from typing import Any, Callable, Mapping, Optional, Sequence, Union

import pandas as pd

from ._fit import Names
from ._function_calls import audited_sample, drawn_frame, generated_sample
from ._functions import described, serving
from ._own_functions import OwnFunctions, keeping_random_state
from ._plot import plot_charts
from ._regression import audited_data, regression_request
from ._request import InputError, Request
from ._results import Shown, table_of

Path = Union[str, "os.PathLike[str]"]
Methods = Optional[Mapping[str, Callable[..., Any]]]
Generate = Optional[Callable[..., Any]]


class Study(Shown):
    """What :func:`run` and :func:`audit` give.

    Attributes
    ----------
    summary : DataFrame
        A row for each cell, coefficient and estimator, as in ``summary.csv``.
    power : DataFrame or None
        As in ``power.csv``, if the study has alternatives.
    verdict : list of str
        An audit's findings in words.
    recommendation : dict or None
        The same as data, as in ``audit.json``. Its ``"sentence"`` can be
        quoted in a paper.
    errors : DataFrame
        The calls of the user's functions that failed or warned: the cell,
        ``replication``, ``method``, ``message`` and ``kind``.
    notes : list of str
        Which stored results of those functions were reused.
    warnings : list of str
    """

    def __init__(self, reply: dict[str, Any]) -> None:
        super().__init__(reply)
        self.summary: pd.DataFrame = table_of(reply["summary"])
        self.power: Optional[pd.DataFrame] = (
            table_of(reply["power"]) if "power" in reply else None)
        self.verdict: list[str] = reply["verdict"]
        self.recommendation: Optional[dict[str, Any]] = reply.get(
            "recommendation")
        self.errors: pd.DataFrame = table_of(reply["errors"])
        self.notes: list[str] = reply["notes"]
        self._charts: list[dict[str, Any]] = reply["charts"]
        self._methods: Optional[list[dict[str, Any]]] = reply.get("methods")
        # What an audit with the user's methods needs to draw again.
        self._inputs: Optional[tuple[Request, pd.DataFrame]] = None

    def tidy(self) -> pd.DataFrame:
        """For an audit, a row for each coefficient and estimator, the best
        first, with its worst size and its own and its audited test. For any
        other study, its `summary`.
        """
        return table_of(self._methods) if self._methods else self.summary

    def plot(self, kind: str = "rejection") -> Any:
        """Draws with matplotlib. Returns the axes, or a list for several.

        `kind` is "rejection", "width", "t-statistics", "power" or
        "size-adjusted-power", or "median-width" where widths are skewed,
        or "estimates" where the methods' estimates differ.
        Each 60 panels get a figure of their own.
        """
        return plot_charts(self._charts, kind)


def home_expanded(path: Any) -> Any:
    is_path = isinstance(path, (str, os.PathLike))
    return os.path.expanduser(path) if is_path else path


def run(config: Union[Path, dict[str, Any]],
        replications: Optional[int] = None, seed: Optional[int] = None,
        threads: Optional[int] = None, out: Optional[Path] = None, *,
        fresh: bool = False, progress: Optional[bool] = None,
        methods: Methods = None, generate: Generate = None,
        shard: Optional[Sequence[int]] = None) -> Study:
    """Runs a simulation study.

    Parameters
    ----------
    config
        A bundled config's name, such as ``"designA"``, a JSON file's path, or
        a dict with the same keys.
    replications, seed
        In place of the config's.
    threads
        The default is all cores, as far as memory allows.
    out
        A folder for the draws and the report, which the program can use too.
        Draws that it holds are reused. Without it, nothing is kept.
    fresh
        Discards that folder's draws first.
    progress
        As in :func:`fit`.
    methods
        One's own, as ``{"name": f}``. ``f(data, parameters)`` gets a draw as
        a DataFrame and the cell's values as a dict; and ``rng``, ``truth``
        and ``alpha`` if it has such arguments. It returns a fitted model, or
        a dict with ``estimate`` and ``se``, and perhaps ``df``; or with
        ``covariance``; or with ``p``, for the true value, and ``ci``.
    generate
        ``generate(parameters)``, perhaps with ``rng``, returns one draw of a
        design whose type is ``"function"``.
    shard
        ``(i, n)`` runs part i of n, from 1. :func:`merge` puts them together.

    Examples
    --------
    >>> import mcsim
    >>> config = {"design": {"type": "dummies", "n": 100},
    ...           "grid": {"q": [1, 41]}, "estimators": ["HC0", "HCA"]}
    >>> study = mcsim.run(config, replications=200)
    >>> study.summary[["q", "estimator", "replications"]]
        q estimator  replications
    0   1       HC0           200
    1   1       HCA           200
    2  41       HC0           200
    3  41       HCA           200
    """
    request = Request(config=home_expanded(config), replications=replications,
                      seed=seed, threads=threads, out=home_expanded(out),
                      fresh=fresh, shard=shard)
    with serving(OwnFunctions(methods, generate), request) as serve:
        return Study(request.send("run", progress, serve))


def merge(folders: Sequence[Path], out: Path) -> Study:
    """Puts the shards in `folders` together in `out`, and summarises them."""
    if isinstance(folders, (str, os.PathLike)):
        folders = [folders]
    request = Request(folders=[home_expanded(folder) for folder in folders],
                      out=home_expanded(out))
    return Study(request.send("merge", False))


def audit_draw(study: Study, replication: int, cell: Any) -> pd.DataFrame:
    if study._inputs is None:
        raise InputError("'config' is a result; give its config, or an audit "
                         "with 'methods'")
    whole, data = study._inputs
    request = Request(**whole.options, replication=replication, cell=cell)
    request.arrays = whole.arrays
    reply = request.send("audit", False)
    return audited_sample(data, reply["audited"], reply["draw"])


def draw(config: Union[Path, dict[str, Any], Study], replication: int = 1,
         seed: Optional[int] = None, *,
         cell: Optional[Mapping[str, Any]] = None, generate: Generate = None,
         methods: Methods = None) -> pd.DataFrame:
    """The data of one replication of a study, as ``mcsim draw`` writes them.

    `config`, `seed` and `generate` are as in :func:`run`. `cell` gives each
    axis of the grid its value, as in ``{"q": 71}``. `methods` are not called;
    give them if the config has parameters that only they read. In place of
    a config, it takes the result of an audit that had `methods`.
    The bundled config ``"wages"`` makes up a small panel to try things on.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.draw("wages").shape
    (800, 10)
    """
    cell = None if cell is None else dict(cell)
    if isinstance(config, Study):
        return audit_draw(config, replication, cell)
    request = Request(config=home_expanded(config), replication=replication,
                      seed=seed, cell=cell)
    functions = OwnFunctions(methods, generate)
    request.options["functions"] = described(functions)
    reply = request.send("draw", False)
    if functions.generate is None:
        return drawn_frame(reply["columns"])
    with keeping_random_state():
        return generated_sample(functions.generate, reply["call"])


def audit(formula: Any, data: Any = None, focus: Names = None,
          estimators: Names = None, cluster: Any = None, weights: Any = None,
          *, alpha: float = 0.05, min_count: int = 0,
          bootstrap_draws: Optional[int] = None,
          replications: Optional[int] = None, seed: int = 1,
          threads: Optional[int] = None, out: Optional[Path] = None,
          fresh: bool = False, progress: Optional[bool] = None,
          test: Names = None, subset: Any = None, keep: Optional[str] = None,
          drop: Optional[str] = None, assignment: Optional[str] = None,
          by: Any = None, strata: Any = None, time: Any = None,
          methods: Methods = None) -> Study:
    """Recommends the estimator to trust on these very regressors.

    It draws `replications` outcomes around the fitted values for each of
    several patterns of errors. By default it draws 2,000 at a time until the
    choice is clear, and at most 10,000. The arguments are those of :func:`fit`
    and :func:`run`, but a bootstrap takes 399 draws unless it is told. A
    hypothesis is tested at the value that the draws give its left side. An
    `assignment` adds the pattern "placebo". `methods` get the rows of the data
    that were used, with a new outcome.

    Examples
    --------
    >>> import mcsim, numpy as np
    >>> x, y = np.random.default_rng(1).normal(size=(2, 300))
    >>> data = {"y": y, "x": x, "unit": np.arange(300) // 3}
    >>> checked = mcsim.audit("y ~ x | unit", data)
    >>> checked.recommendation["patterns"]
    ['constant', 'rising', 'falling', 'leverage', 'heavy', 'own']
    >>> checked.recommendation["qualifies"]
    True
    """
    request, _ = regression_request(
        formula, data, cluster, weights, subset,
        dict(assignment=assignment, by=by, strata=strata, time=time),
        estimators=estimators, focus=focus, alpha=alpha, min_count=min_count,
        seed=seed, test=test, bootstrap_draws=bootstrap_draws, keep=keep,
        replications=replications, threads=threads, out=home_expanded(out),
        fresh=fresh, drop=drop)
    functions = OwnFunctions(methods, None)
    if functions.methods:
        functions.data = audited_data(formula, data)
    with serving(functions, request) as serve:
        study = Study(request.send("audit", progress, serve))
    if functions.methods:
        study._inputs = request, functions.data
    return study
