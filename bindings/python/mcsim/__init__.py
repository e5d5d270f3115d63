"""Standard errors for regressions with many controls, and which to trust.

vcov
    A covariance for a fitted model.
fit
    All estimators for such a model, or for a formula and a data frame.
table
    Several fits side by side.
audit
    Which of them hold their level on those regressors.
run
    A simulation study.
draw
    One of its data sets.
merge
    Its shards, put together.
"""

from importlib import metadata

from ._fit import Fit, fit
from ._request import InputError, McsimWarning
from ._study import Study, audit, draw, merge, run
from ._table import table
from ._vcov import vcov

__all__ = ["Fit", "InputError", "McsimWarning", "Study", "audit", "draw",
           "fit", "merge", "run", "table", "vcov"]
__version__ = metadata.version("mcsim")
