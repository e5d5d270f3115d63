"""The data frames of pandas, polars and Arrow, a column at a time."""

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
import pandas as pd

from ._request import InputError


@dataclass
class Frame:
    """A column becomes a Series only when it is asked for, by its place."""

    names: list[str]
    index: pd.Index
    column: Callable[[int], pd.Series]


def library_of(value: Any) -> str:
    return type(value).__module__.partition(".")[0]


def series_of_polars(series: Any) -> pd.Series:
    """polars' own conversion needs pyarrow, and rounds long ids that have a
    missing value among them."""
    kind = type(series.dtype).__name__
    if kind == "Enum":
        values = pd.Categorical(series.to_list(),
                                series.dtype.categories.to_list())
    elif kind == "Boolean" or (series.dtype.is_integer()
                               and not kind.endswith("128")):
        filled = series.fill_null(False if kind == "Boolean" else 0)
        values = pd.array(filled.to_numpy(), copy=True)
        values[series.is_null().to_numpy()] = pd.NA
    elif kind == "Datetime":
        values = series.dt.replace_time_zone(None).to_numpy()
        if series.dtype.time_zone:
            values = pd.to_datetime(series.to_numpy(), utc=True).tz_convert(
                series.dtype.time_zone)
    elif kind in ("Float32", "Float64", "Date"):
        values = series.to_numpy()
    else:
        values = pd.array(series.to_list(), dtype=object)
    return pd.Series(values, name=series.name or None)


def series_of_arrow(array: Any) -> pd.Series:
    import pyarrow
    is_exact = pyarrow.types.is_integer(array.type) and array.null_count > 0
    series: pd.Series = array.to_pandas(integer_object_nulls=is_exact,
                                        date_as_object=False)
    # A dictionary's order is that of first appearance, unless it is ordered.
    if pyarrow.types.is_dictionary(array.type) and not array.type.ordered:
        return series.cat.reorder_categories(
            series.cat.categories.sort_values())
    return series


def series_of_pandas(series: pd.Series) -> pd.Series:
    """pandas does not know an Arrow dictionary for a categorical."""
    if not str(series.dtype).startswith("dictionary<"):
        return series
    return series_of_arrow(series.array.__arrow_array__()).set_axis(
        series.index).rename(series.name)


def frame_of(data: Any) -> Frame:
    if isinstance(data, dict):
        data = pd.DataFrame(data)
    if isinstance(data, pd.DataFrame):
        return Frame([str(name) for name in data.columns], data.index,
                     lambda place: series_of_pandas(data.iloc[:, place]))
    kind = library_of(data), type(data).__name__
    if kind == ("polars", "DataFrame"):
        return Frame(data.columns, pd.RangeIndex(len(data)),
                     lambda place: series_of_polars(data.to_series(place)))
    if kind in (("pyarrow", "Table"), ("pyarrow", "RecordBatch")):
        return Frame(data.schema.names, pd.RangeIndex(len(data)),
                     lambda place: series_of_arrow(data.column(place)))
    remedy = ("collect() it first" if kind == ("polars", "LazyFrame") else
              "give a pandas DataFrame, one of polars, an Arrow table, or a "
              "dict of columns")
    raise InputError(f"'data' is a {kind[1]}; {remedy}")


def whole_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    frame = frame_of(data)
    return pd.DataFrame({name: frame.column(place)
                         for place, name in enumerate(frame.names)})


def series_of(vector: Any, argument: str) -> pd.Series:
    if library_of(vector) == "polars" and hasattr(vector, "dtype"):
        return series_of_polars(vector)
    if library_of(vector) == "pyarrow" and hasattr(vector, "null_count"):
        return series_of_arrow(vector)
    if isinstance(vector, np.ma.MaskedArray):
        vector = np.where(vector.mask, np.nan, vector.data.astype(object))
    if isinstance(vector, (list, tuple)):
        # As objects, so that a missing value does not round long ids.
        return pd.Series(vector, dtype=object)
    if isinstance(vector, range) or np.ndim(vector) == 1:
        return series_of_pandas(pd.Series(vector))
    raise InputError(f"'{argument}' must have a value for each row, as in "
                     f"{argument}=data[name]")
