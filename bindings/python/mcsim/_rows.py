"""Lines up a user's vectors with the rows of a model."""

from dataclasses import dataclass
from typing import Any, Optional, Sequence

import numpy as np
import pandas as pd

from ._frames import frame_of, library_of, series_of
from ._request import InputError


def dimensions_of(cluster: Any) -> list[Any]:
    """One vector of labels, or two."""
    if isinstance(cluster, pd.DataFrame):
        vectors = [cluster.iloc[:, j] for j in range(cluster.shape[1])]
    elif type(cluster).__name__ in ("DataFrame", "Table"):
        frame = frame_of(cluster)
        vectors = [frame.column(j).array for j in range(len(frame.names))]
    elif isinstance(cluster, np.ndarray) and cluster.ndim == 2:
        vectors = list(cluster.T)
    elif isinstance(cluster, (list, tuple)) and all(
            isinstance(part, (list, np.ndarray, pd.Series, pd.Index))
            or library_of(part) in ("polars", "pyarrow")
            for part in cluster):
        vectors = list(cluster)
    else:
        vectors = [cluster]
    if len(vectors) not in (1, 2):
        raise InputError(f"'cluster' has {len(vectors)} dimensions; give one "
                         "vector of labels, or two")
    return vectors


@dataclass
class Rows:
    """The rows that a model used."""

    count: int
    index: Optional[pd.Index]
    dropped: Sequence[int] = ()  # the places of incomplete rows in its data

    def take(self, vector: Any, argument: str) -> pd.Series:
        series = series_of(vector, argument)
        by_place = self.by_place(series)
        if isinstance(vector, pd.Series) and self.index is not None:
            if by_place is not None and by_place.index.equals(self.index):
                return by_place
            return self.by_index(series, by_place is not None, argument)
        if by_place is not None:
            return by_place
        before = f", of {self.count + len(self.dropped)}"
        raise InputError(
            f"'{argument}' has {len(series)} values, and the model "
            f"{self.count} rows{before if len(self.dropped) else ''}; give "
            "one for each")

    def by_place(self, series: pd.Series) -> Optional[pd.Series]:
        if len(series) == self.count:
            return series
        if len(series) == self.count + len(self.dropped):
            return series.iloc[np.delete(np.arange(len(series)), self.dropped)]
        return None

    def by_index(self, series: pd.Series, fits_by_place: bool,
                 argument: str) -> pd.Series:
        assert self.index is not None
        if not (series.index.is_unique and self.index.is_unique):
            problem = "it repeats"
        elif fits_by_place and series.index.equals(pd.RangeIndex(len(series))):
            problem = "it may only count the rows"
        elif not self.index.isin(series.index).all():
            problem = "it lacks some of them"
        else:
            return series.loc[self.index]
        raise InputError(
            f"the index of '{argument}' differs from that of the model's "
            f"rows, and {problem}, so they cannot be matched; take it from "
            "the frame that was fitted, or give an array in those rows' order")
