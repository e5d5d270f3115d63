"""The request of a fit or an audit, for a formula or a fitted model."""

from typing import Any, Optional

import pandas as pd

from ._columns import formula_request, is_names
from ._fitted import Fitted
from ._fitted_variables import used_rows
from ._frames import frame_of, whole_frame
from ._models import model_request, read_model
from ._request import InputError, Request


def is_model(formula: Any) -> bool:
    return any(hasattr(formula, name) for name in ("model", "params", "fit"))


def fitted_data(fitted: Fitted, data: Any) -> pd.DataFrame:
    if data is not None or fitted.frame is not None:
        return used_rows(fitted.frame if data is None else data, fitted)
    columns = {fitted.outcome_name: fitted.outcome,
               **dict(zip(fitted.names, fitted.regressors.T)),
               **{name: series.array for name, series in fitted.known.items()}}
    return pd.DataFrame(columns, fitted.rows.index)


def audited_data(formula: Any, data: Any) -> pd.DataFrame:
    """The user's data, in the rows that the request for them has."""
    if is_model(formula):
        return fitted_data(read_model(formula), data)
    return whole_frame(data)


def regression_request(formula: Any, data: Any, cluster: Any, weights: Any,
                       subset: Any, assigned: dict[str, Any], **options: Any
                       ) -> tuple[Request, Optional[pd.Index]]:
    """With the index of its rows. `assigned` has the four arguments that
    describe an assignment."""
    if not (assigned["assignment"] is None
            or is_names(assigned["assignment"])):
        raise InputError("'assignment' must be the name of the column that "
                         "the formula uses")
    if not is_model(formula):
        frame = frame_of(data)
        return formula_request(formula, frame, cluster, weights, subset,
                               assigned, **options), frame.index
    fitted = read_model(formula)
    for name, value in (("weights", weights), ("subset", subset)):
        if value is not None:
            raise InputError(f"a fitted model has its own '{name}'; leave "
                             "that out, or fit the model with it")
    return (model_request(fitted, data, cluster, assigned, **options),
            fitted.rows.index)
