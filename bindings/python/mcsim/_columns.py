"""A data frame's columns, with their own types, for the library."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from ._frames import Frame
from ._request import InputError, Request
from ._rows import Rows, dimensions_of

FIRST_INEXACT_WHOLE = 2 ** 53
NUMBER_KINDS = {"floating", "mixed-integer-float", "decimal", "empty"}


def floats_of(series: pd.Series) -> Any:
    if series.dtype == object:
        series = series.where(series.notna(), np.nan)
    return series.to_numpy(dtype=float, na_value=np.nan)


def labels_of(series: pd.Series, request: Request) -> dict[str, Any]:
    if isinstance(series.dtype, pd.CategoricalDtype):
        codes, levels = series.cat.codes, series.cat.categories
    else:
        codes, levels = pd.factorize(series, sort=True)
    labels = request.labels(codes, levels)
    if len(set(labels["levels"])) < len(levels):
        raise InputError(f"the column '{series.name}' has different levels "
                         "that are written alike; rename them")
    return labels


def on_own_clock(series: pd.Series) -> pd.Series:
    if series.dtype == object:  # Its times may differ in their zones.
        series = series.map(lambda time: time.replace(tzinfo=None)
                            if getattr(time, "tzinfo", None) else time)
    return pd.to_datetime(series).dt.tz_localize(None)


def time_labels(series: pd.Series, times: pd.Series,
                request: Request) -> dict[str, Any]:
    """A level for each instant, named by what its clock shows."""
    codes, _ = pd.factorize(pd.to_datetime(series, utc=True), sort=True)
    found, first = np.unique(codes, return_index=True)
    first = first[found >= 0]
    levels = list(pd.DatetimeIndex(times.iloc[first]).astype(str))
    # The clock shows one hour twice when daylight saving ends.
    for level in np.flatnonzero(pd.Index(levels).duplicated(keep=False)):
        levels[level] += series.iloc[first[level]].strftime(" %z").rstrip()
    return request.labels(codes, levels)


def dates_of(series: pd.Series, as_label: bool,
             request: Request) -> dict[str, Any]:
    """Days from 1970, by the clock of the column's own time zone."""
    times = on_own_clock(series)
    days = times.dt.floor("D")
    seconds = (times - days) / pd.Timedelta(seconds=1)
    values = (days - pd.Timestamp(0)) / pd.Timedelta(days=1) + seconds / 86400
    column = {"type": "date", "values": request.numbers(values)}
    if as_label:
        column.update(time_labels(series, times, request))
    return column


def column_of(series: pd.Series, as_label: bool,
              request: Request) -> dict[str, Any]:
    kind = types.infer_dtype(series.dropna() if series.dtype == object
                             else series)
    if kind in ("categorical", "string", "period", "interval"):
        return labels_of(series, request)
    if kind in ("datetime64", "datetime", "date"):
        return dates_of(series, as_label, request)
    if kind not in NUMBER_KINDS | {"boolean", "integer"}:
        raise InputError(
            f"the column '{series.name}' holds {kind} values; convert it to "
            "numbers, strings, dates or a categorical")
    values = floats_of(series)
    column: dict[str, Any] = {"values": request.numbers(values)}
    if kind == "boolean":
        column["type"] = "logical"
    elif str(series.dtype).lower() == "float32":
        column["type"] = "float"
    elif kind == "integer" and (abs(values) >= FIRST_INEXACT_WHOLE).any():
        column.update(labels_of(series, request))
    return column


def is_names(value: Any) -> bool:
    return isinstance(value, str) or (
        isinstance(value, (list, tuple)) and len(value) <= 2
        and all(isinstance(name, str) for name in value))


def chosen_rows(subset: pd.Series) -> pd.Series:
    if types.infer_dtype(subset.dropna()) != "boolean":
        raise InputError("'subset' must be true or false for each row, as "
                         "data.age > 30 is; or give a condition's text")
    return pd.Series(floats_of(subset) == 1)


def formula_request(formula: str, frame: Frame, cluster: Any, weights: Any,
                    subset: Any, assigned: dict[str, Any], estimators: Any,
                    **options: Any) -> Request:
    """Only the columns that the model reads are converted."""
    names = list(frame.names)
    added: list[pd.Series] = []
    extras: list[str] = []

    def add(name: str, values: Any) -> str:
        while name in names:
            name += "_"
        names.append(name)
        extras.append(name)
        added.append(values)
        return name

    # A panel's ids often stand in the index.
    for level, name in enumerate(frame.index.names):
        if name is not None and str(name) not in names:
            add(str(name), pd.Series(frame.index.get_level_values(level)))
    rows = Rows(len(frame.index), frame.index)
    if cluster is not None and not is_names(cluster):
        cluster = [add("cluster", rows.take(vector, "cluster"))
                   for vector in dimensions_of(cluster)]
    if weights is not None and not isinstance(weights, str):
        weights = add("weights", rows.take(weights, "weights"))
    if subset is not None and not isinstance(subset, str):
        subset = add("subset", chosen_rows(rows.take(subset, "subset")))
    model = dict(formula=formula, cluster=cluster, weights=weights,
                 subset=subset, estimators=estimators, extras=extras)
    for name, value in assigned.items():
        if is_names(value):
            model[name] = value if isinstance(value, str) else "^".join(value)
        elif value is not None:
            model[name] = add(name, rows.take(value, name))

    described: list[dict[str, Any]] = [{"name": name} for name in names]
    request = Request(rows=rows.count, columns=described, **model, **options)
    for use in Request(names=names, **model).send("columns", False)["uses"]:
        place = use["place"]
        series = (frame.column(place) if place < len(frame.names)
                  else added[place - len(frame.names)])
        described[place].update(
            column_of(series.rename(names[place]), use["as_label"], request))
    return request
