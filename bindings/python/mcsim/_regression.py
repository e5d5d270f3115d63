"""The request of a fit or an audit, for a formula or a fitted model."""

from typing import Any, Optional

import pandas as pd

from ._columns import formula_request, is_names
from ._frames import frame_of
from ._models import model_request, read_model
from ._request import InputError, Request


def regression_request(formula: Any, data: Any, cluster: Any, weights: Any,
                       subset: Any, assigned: dict[str, Any], **options: Any
                       ) -> tuple[Request, Optional[pd.Index]]:
    """With the index of its rows. `assigned` has the four arguments that
    describe an assignment."""
    if not (assigned["assignment"] is None
            or is_names(assigned["assignment"])):
        raise InputError("'assignment' must be the name of the column that "
                         "the formula uses")
    if not any(hasattr(formula, name) for name in ("model", "params", "fit")):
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
