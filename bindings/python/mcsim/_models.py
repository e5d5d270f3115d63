"""Requests about a model that another package has fitted."""

import warnings
from typing import Any, Callable

import numpy as np
import pandas as pd

from ._columns import column_of
from ._fitted import TOLERANCE, Fitted
from ._fitted_absorbing import read_absorbing
from ._fitted_iv import read_iv
from ._fitted_panel import read_panel
from ._fitted_statsmodels import read_statsmodels
from ._fitted_variables import Variables
from ._request import InputError, McsimWarning, Request

# Many other models inherit from these, so the class must be the very one.
READERS: dict[str, Callable[[Any], Fitted]] = {
    "statsmodels.regression.linear_model.OLS": read_statsmodels,
    "statsmodels.regression.linear_model.WLS": read_statsmodels,
    "linearmodels.panel.model.PanelOLS": read_panel,
    "linearmodels.panel.model.PooledOLS": read_panel,
    "linearmodels.iv.model.IV2SLS": read_iv,
    "linearmodels.iv.absorbing.AbsorbingLS": read_absorbing}


def read_model(result: Any) -> Fitted:
    model: Any = getattr(result, "model", None)
    reader = READERS.get(f"{type(model).__module__}.{type(model).__name__}")
    if reader is None or not hasattr(result, "df_resid"):
        given = type(result if model is None else model).__name__
        raise InputError(
            f"the model is not a least-squares fit that mcsim takes ({given})"
            "; give what fit() returns for statsmodels' OLS or WLS, or for "
            "linearmodels' PanelOLS, AbsorbingLS or IV2SLS")
    return reader(result)


def variable_of(name: str, values: pd.Series,
                request: Request) -> dict[str, Any]:
    try:
        return {"name": name, **column_of(values, True, request)}
    except InputError:  # Labels may be of any kind, and need no order.
        return {"name": name, **request.labels(*pd.factorize(values.array))}


def describe(fitted: Fitted, variables: Variables,
             request: Request) -> dict[str, Any]:
    arrays = {"regressors": np.ravel(fitted.regressors, order="F"),
              "outcome": fitted.outcome, "coefficients": fitted.coefficients,
              "residuals": fitted.residuals, "weights": fitted.weights}
    effects = [
        {"name": effect.name, "intercepts": effect.intercepts,
         **request.labels(pd.factorize(effect.labels)[0], []),
         "slopes": [{"name": name, "values": request.numbers(values)}
                    for name, values in effect.slopes.items()]}
        for effect in fitted.effects]
    return {
        **{key: request.numbers(values) for key, values in arrays.items()
           if values is not None},
        "program": fitted.program, "names": fitted.names, "effects": effects,
        "outcome_name": fitted.outcome_name, "terms": fitted.terms,
        "endogenous": fitted.endogenous, "instruments": fitted.instruments,
        "variables": [variable_of(name, values, request)
                      for name, values in variables.held.items()],
        "tolerance": TOLERANCE}


def own_clusters_of(fitted: Fitted) -> list[pd.Series]:
    if fitted.other_errors:
        warnings.warn(
            f"The model's errors are {fitted.other_errors}, which mcsim "
            "lacks, so they count as independent here. To allow for their "
            "dependence, give 'cluster'.", McsimWarning, stacklevel=5)
    # Clusters of one row each are none.
    return [labels for labels in fitted.own_clusters()
            if not labels.is_unique]


def model_request(fitted: Fitted, data: Any, cluster: Any,
                  assigned: dict[str, Any], **options: Any) -> Request:
    """`assigned` has the arguments that describe an assignment."""
    variables = Variables(fitted, data)
    own = own_clusters_of(fitted) if cluster is None else []
    if own:
        options["cluster"] = variables.add_labels(own, "cluster")
    elif cluster is not None and cluster is not False:
        options["cluster"] = variables.add(cluster, "cluster")
    for name, value in assigned.items():
        if name != "assignment" and value is not None:
            value = "^".join(variables.add(value, name))
        options[name] = value
    terms = [term["name"] for term in fitted.terms] + fitted.names
    needed = Request(terms=terms if options.get("assignment") else [],
                     **options).send("variables", False)["names"]
    for name in needed:
        if name not in variables.held:
            variables.add_name(name, name)
    request = Request(**options)
    request.options["model"] = {**describe(fitted, variables, request),
                                "own_clusters": bool(own)}
    return request
