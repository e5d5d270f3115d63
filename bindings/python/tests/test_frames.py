"""The frames of polars and Arrow give what those of pandas do."""

import datetime

import pandas as pd
import pytest
from conftest import needs

import mcsim

polars = needs("polars")
pyarrow = needs("pyarrow")
pytestmark = pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
CONVERSIONS = {
    "polars": polars.from_pandas,
    "table": pyarrow.Table.from_pandas,
    "batch": pyarrow.RecordBatch.from_pandas,
    "pandas on Arrow": lambda frame: pyarrow.Table.from_pandas(
        frame).to_pandas(types_mapper=pd.ArrowDtype)}


@pytest.fixture
def typed(data):
    day = pd.Timestamp("2001-03-01") + pd.to_timedelta(data.year, "D")
    frame = data.assign(
        id=(data.state + 2 ** 62).astype("Int64"), day=day.dt.date,
        up=(data.z > 0).astype("boolean"), single=data.z.astype("float32"),
        time=day.dt.tz_localize("Asia/Tokyo"),
        kind=data.region.astype("category"), unused=[[1, 2]] * len(data))
    for row, name in enumerate(["id", "day", "up", "time", "region", "x"]):
        frame.loc[row, name] = None
    return frame


@pytest.mark.parametrize("library", CONVERSIONS)
@pytest.mark.parametrize("formula", [
    "y ~ x + up + single | id", "y ~ region + day", "y ~ kind",
    "y ~ I(time >= '2001-03-03') + factor(day):x"])
def test_every_type_is_read_alike(typed, library, formula):
    options = dict(focus="all", estimators="CR1", cluster="id", weights="w")
    pd.testing.assert_frame_equal(
        mcsim.fit(formula, CONVERSIONS[library](typed), **options).table,
        mcsim.fit(formula, typed, **options).table)


@pytest.mark.parametrize("library", ["polars", "table"])
def test_their_columns_serve_as_vectors(data, library):
    frame = CONVERSIONS[library](data)
    expected = mcsim.fit("y ~ x", data, cluster=["state", "year"], weights="w")
    for cluster in ([frame["state"], frame["year"]],
                    frame.select(["state", "year"])):
        fit = mcsim.fit("y ~ x", frame, cluster=cluster, weights=frame["w"])
        pd.testing.assert_frame_equal(fit.table[["se"]],
                                      expected.table[["se"]])


def test_an_enum_keeps_its_order_and_other_frames_are_refused(data):
    frame = polars.from_pandas(data).with_columns(
        polars.col("region").cast(polars.Enum(["west", "north", "south"])),
        span=datetime.timedelta(days=1))
    assert list(mcsim.fit("y ~ region", frame).params.index) == [
        "regionnorth", "regionsouth"]
    with pytest.raises(mcsim.InputError, match="holds timedelta"):
        mcsim.fit("y ~ span", frame)
    with pytest.raises(mcsim.InputError, match=r"collect\(\)"):
        mcsim.fit("y ~ x", frame.lazy())
