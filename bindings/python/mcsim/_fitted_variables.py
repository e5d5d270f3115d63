"""Clusters and other variables, in the rows that a fitted model used."""

from collections import Counter
from typing import Any, Optional

import numpy as np
import pandas as pd

from ._columns import is_names
from ._fitted import Fitted, is_same_partition
from ._frames import frame_of, whole_frame
from ._request import InputError
from ._rows import dimensions_of


def is_reordering(now: pd.Series, then: pd.Series) -> bool:
    return (len(now) == len(then) and now.tolist() != then.tolist()
            and Counter(now.tolist()) == Counter(then.tolist()))


def require_fitted_order(labels: pd.Series, fitted: Fitted) -> None:
    """An index that was reset after sorting no longer shows the change."""
    names = [] if fitted.frame is None else list(fitted.frame.columns)
    if fitted.frame is None or names.count(labels.name) != 1:
        return
    for name, then in ((labels.name, labels),
                       (fitted.outcome_name, pd.Series(fitted.outcome))):
        if names.count(name) != 1:
            continue
        try:
            now = fitted.rows.take(fitted.frame[name], "cluster")
        except InputError:
            continue
        if is_reordering(now, then):
            raise InputError(
                "'cluster' seems to come from data that were sorted after the "
                "fit; fit again, or give an array in the fitted rows' order")


def require_same_data(used: pd.DataFrame, fitted: Fitted) -> None:
    columns = {fitted.outcome_name: fitted.outcome,
               **dict(zip(fitted.names, fitted.regressors.T))}
    verdicts = [fitted.reproduces(used)]
    for name, now in used.items():
        if name in fitted.known:
            # Labels that agree do not show that the rows do.
            is_same = is_same_partition(now, fitted.known[name])
            verdicts.append(None if is_same else False)
        if name in columns and pd.api.types.is_numeric_dtype(now):
            verdicts.append(np.array_equal(
                now.to_numpy(float, na_value=np.nan), columns[name]))
    if False in verdicts:
        raise InputError("the model's data have changed, or were sorted, "
                         "since it was fitted; fit it again")
    if True not in verdicts:
        raise InputError(
            "the data have none of the model's columns, so their rows cannot "
            "be checked; give a vector of labels in place of the name")


def used_rows(data: Any, fitted: Fitted) -> pd.DataFrame:
    """Of the user's frame, with the levels of its index as columns too."""
    data = whole_frame(data)
    index = fitted.rows.index
    if index is not None and all(name in data for name in index.names):
        data = data.set_index(index.names, drop=False)
    places = fitted.rows.take(pd.Series(range(len(data)), data.index), "data")
    used = data.iloc[places.to_numpy()]
    used = used.reset_index([name for name in used.index.names
                             if name is not None and name not in used])
    require_same_data(used, fitted)
    return used


class Variables:
    """Collects them for the library, and says by which texts it finds them."""

    def __init__(self, fitted: Fitted, data: Any) -> None:
        if data is not None:
            frame_of(data)  # It refuses anything else, such as a stray focus.
        self.fitted = fitted
        self.data = fitted.frame if data is None else data
        self.used: Optional[pd.DataFrame] = None
        self.held: dict[str, pd.Series] = {}

    def hold(self, values: pd.Series, name: str) -> str:
        name = name.replace("`", "")
        while name in self.held and not self.held[name].equals(values):
            name += "_"
        self.held[name] = values
        return f"`{name}`"

    def column(self, name: str) -> Optional[pd.Series]:
        fitted = self.fitted
        if name in fitted.known:
            return fitted.known[name]
        if self.data is not None:
            if self.used is None:
                self.used = used_rows(self.data, fitted)
            if list(self.used.columns).count(name) == 1:
                return self.used[name]
        if name in fitted.names:
            return pd.Series(fitted.regressors[:, fitted.names.index(name)])
        return None

    def add_name(self, text: str, argument: str) -> str:
        values = self.column(text)
        if values is not None:
            return self.hold(values, text)
        if "^" in text:
            return "^".join(self.add_name(part.strip(), argument)
                            for part in text.split("^"))
        remedy = ("give the frame that has it as data=, or a value for each "
                  "row" if self.data is None else "check its spelling")
        raise InputError(f"the model's data have no column '{text}' for "
                         f"'{argument}'; {remedy}")

    def add_labels(self, dimensions: list[pd.Series],
                   argument: str) -> list[str]:
        return [self.hold(labels, labels.name if isinstance(labels.name, str)
                          else argument) for labels in dimensions]

    def add(self, value: Any, argument: str) -> list[str]:
        """Names, or vectors."""
        if is_names(value):
            names = [value] if isinstance(value, str) else value
            return [self.add_name(name, argument) for name in names]
        dimensions = [self.fitted.rows.take(vector, argument)
                      for vector in dimensions_of(value)]
        for labels in dimensions:
            require_fitted_order(labels, self.fitted)
        return self.add_labels(dimensions, argument)
