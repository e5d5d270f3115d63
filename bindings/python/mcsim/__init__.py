"""Standard errors for regressions with many controls, and which to trust.

vcov
    A covariance for a statsmodels fit.
fit
    All estimators for a formula and a data frame.
audit
    Which of them hold their level on those regressors.
run
    A simulation study.
draw
    One of its data sets.
"""

from importlib import metadata

from ._fit import Fit, fit
from ._request import InputError, McsimWarning
from ._study import Study, audit, draw, run
from ._vcov import vcov

__all__ = ["Fit", "InputError", "McsimWarning", "Study", "audit", "draw",
           "fit", "run", "vcov"]
__version__ = metadata.version("mcsim")
