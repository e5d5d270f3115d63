"""What is taken from a model that another package has fitted."""

from dataclasses import dataclass, field
from typing import Any, Callable, Optional

import numpy as np
import pandas as pd

from ._rows import Rows

# statsmodels does not scale the columns, so with a regressor such as the
# year's square its residuals keep only some five digits. Absorbing effects by
# iteration leaves errors of that size too.
TOLERANCE = 1e-4


@dataclass
class Effect:
    """A factor that was absorbed, perhaps with slopes for each level."""

    name: str
    labels: Any
    slopes: dict[str, Any] = field(default_factory=dict)
    intercepts: bool = True


@dataclass
class Fitted:
    program: str
    rows: Rows
    regressors: Any  # a matrix, without the absorbed effects
    names: list[str]
    coefficients: Any  # NaN for a column that is not to be tested
    outcome: Any
    outcome_name: str
    residuals: Any  # not weighted
    terms: list[dict[str, Any]]
    weights: Any = None
    effects: list[Effect] = field(default_factory=list)
    # The variables that it has kept, and the frame that it was made from.
    known: dict[str, pd.Series] = field(default_factory=dict)
    frame: Optional[pd.DataFrame] = None
    own_clusters: Callable[[], list[pd.Series]] = list
    # Of errors that are dependent, but not clustered.
    other_errors: Optional[str] = None
    # Whether these rows of a frame give its fitted values; None if unknown.
    reproduces: Callable[[pd.DataFrame], Optional[bool]] = lambda rows: None
    # The excluded instruments are further columns, without coefficients.
    endogenous: list[int] = field(default_factory=list)
    instruments: list[dict[str, Any]] = field(default_factory=list)

    def absorb_constant(self) -> None:
        """Beside effects, a constant's coefficient is only their mean."""
        if any(effect.intercepts for effect in self.effects):
            self.coefficients = np.where(np.ptp(self.regressors, axis=0) == 0,
                                         np.nan, self.coefficients)


def is_same_partition(first: Any, second: Any) -> bool:
    return np.array_equal(pd.factorize(first)[0], pd.factorize(second)[0])


def named_clusters(labels: Any,
                   known: dict[str, pd.Series]) -> list[pd.Series]:
    """Each column of bare labels, as the variable that it is, if any."""
    columns = np.asarray(labels).reshape(len(labels), -1).T
    return [next((series.rename(name) for name, series in known.items()
                  if is_same_partition(series, column)), pd.Series(column))
            for column in columns]
