import datetime
import decimal
import doctest
import pickle

import numpy as np
import pandas as pd
import pytest
from conftest import needs
from numpy.testing import assert_allclose

import mcsim


def numbers(formula, frame, **options):
    result = mcsim.fit(formula, frame, estimators="HC1", **options)
    return [result.nobs, *result.params, *result.vcov().to_numpy().ravel()]


@pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
@pytest.mark.parametrize("options", [
    {}, {"focus": "x,region"}, {"cluster": "state", "focus": "x,z"},
    {"cluster": "state^region", "weights": "w", "alpha": 0.1, "seed": 5}])
def test_the_table_is_the_programs(data, program_fit, options):
    formula = "y ~ x + z + region | year"
    expected = program_fit(data, formula, *(
        f"--{key}={value}" for key, value in options.items()))
    if "focus" in options:
        options = dict(options, focus=options["focus"].split(","))
    pd.testing.assert_frame_equal(
        mcsim.fit(formula, data, **options).table.fillna(np.nan), expected,
        check_dtype=False, rtol=1e-8)


def test_it_prints_as_the_program_does(data, program, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    data.to_csv(tmp_path / "data.csv", index=False)
    result = pickle.loads(pickle.dumps(mcsim.fit("y ~ x | state", data)))
    assert f"{result}\n" == program("fit", "data.csv", "y ~ x | state").stdout


def test_a_name_stays_text_in_a_notebook_and_a_table(data):
    result = mcsim.fit("y ~ `=<b>é`", data.rename(columns={"x": "=<b>é"}))
    assert "&lt;b&gt;é" in result._repr_html_()
    assert "<b>" not in result._repr_html_()
    assert "=<b>é" in result.table.coefficient[0]


def test_a_categorical_keeps_its_order_and_its_labels(data):
    data["region"] = pd.Categorical(
        data.region.replace({"north": "NA", "south": "01"}),
        ["unused", "west", "NA", "01"])
    result = mcsim.fit("y ~ region", data)
    assert list(result.params.index) == ["regionNA", "region01"]
    means = data.groupby("region").y.mean()
    assert_allclose(result.params, means[["NA", "01"]] - means["west"])


@pytest.mark.parametrize("dtype, missing", [
    ("float64", np.nan), ("float32", np.nan), ("Float64", pd.NA),
    ("Int8", pd.NA), ("UInt64", pd.NA), ("boolean", pd.NA), (object, None),
    (object, pd.NA), (object, pd.NaT), ("Sparse[float]", np.nan)])
def test_numbers_of_each_type_and_their_missing_values(data, dtype, missing):
    values = [int(x > 0) for x in data.x]
    expected = numbers("y ~ v", data.assign(v=values)[1:])
    data["v"] = pd.Series([missing, *values[1:]], dtype=dtype)
    assert_allclose(numbers("y ~ v", data), expected)


@pytest.mark.parametrize("dtype, missing", [
    (object, None), (object, np.nan), ("string", pd.NA), ("category", None)])
def test_labels_of_each_type_and_their_missing_values(data, dtype, missing):
    expected = numbers("y ~ region", data[1:])
    data["region"] = pd.Series([missing, *data.region[1:]], dtype=dtype)
    assert_allclose(numbers("y ~ region", data), expected)


def test_long_ids_decimals_and_periods(data):
    expected = numbers("y ~ x | state", data)
    for state in (data.state + 2 ** 62, data.state.astype("uint64") + 2 ** 63,
                  data.state + 1e15, data.state.map(decimal.Decimal),
                  [10 ** 30 + int(state) for state in data.state],
                  pd.period_range("2000", periods=40, freq="M")[data.state]):
        assert_allclose(numbers("y ~ x | state", data.assign(state=state)),
                        expected)


def test_dates_count_days_by_their_own_clock(data):
    days = pd.Timestamp("2003-01-01") + pd.to_timedelta(data.year, "D")
    days[0] = pd.NaT
    for day in (days, days.dt.tz_localize("Asia/Tokyo"), days.dt.date):
        for term, plain in (("day", "year"), ("factor(day)", "factor(year)"),
                            ("I(day >= '2003-01-03')", "I(year >= 2)"),
                            ("I(day == '2003-01-03')", "I(year == 2)")):
            assert_allclose(numbers(f"y ~ {term}", data.assign(day=day)),
                            numbers(f"y ~ {plain}", data[1:]))
    named = mcsim.fit("y ~ factor(day)", data.assign(day=days))
    assert named.params.index[0] == "factor(day)2003-01-02"


def test_vectors_and_the_index_serve_but_stay_out_of_a_dot(data):
    expected = mcsim.fit("y ~ x + z", data, cluster="state", weights="w").table
    few = data[["y", "x", "z"]]
    for result in (
            mcsim.fit("y ~ .", few, cluster=data.sort_values("x").state,
                      weights=list(data.w)),
            mcsim.fit("y ~ .", few.set_index([data.state, data.w]),
                      cluster="state", weights="w")):
        pd.testing.assert_frame_equal(result.table, expected)


def test_only_the_columns_in_use_need_a_type(data):
    data["odd"] = [1, "a"] * 120
    data["span"] = datetime.timedelta(1)
    data[7] = 1j
    assert mcsim.fit("y ~ x", data).nobs == 240
    for name in ("odd", "span", "`7`"):
        with pytest.raises(mcsim.InputError, match="convert it"):
            mcsim.fit(f"y ~ x + {name}", data)


@pytest.mark.parametrize("options, message", [
    ({"formula": "y ~ xx"}, "did you mean 'x'"),
    ({"formula": 3}, "'formula' is 3"),
    ({"data": "wages.csv"}, "give a pandas DataFrame"),
    ({"data": {"y": [], "x": []}}, "no rows"),
    ({"data": {"y": [1, 2, 3], "x": [1, 2, np.inf]}}, "infinite"),
    ({"data": pd.DataFrame([[1, 2, 3]], columns=list("yxx"))}, "two columns"),
    ({"estimators": "CR2"}, "with 'cluster'"),
    ({"estimators": []}, "'estimators'"),
    ({"alpha": 2}, "'alpha' is 2"),
    ({"alpha": np.nan}, "'alpha' must be made of finite numbers"),
    ({"weights": [1, 2]}, "'weights' has 2 values"),
    ({"weights": "x"}, "weight"),
    ({"cluster": ""}, "is empty")])
def test_refusals(data, options, message):
    with pytest.raises(mcsim.InputError, match=message) as raised:
        mcsim.fit(**{"formula": "y ~ x", "data": data, **options})
    assert "--" not in str(raised.value)


def test_a_fits_covariance_is_never_substituted(data):
    data["pair"] = np.arange(240) // 2
    result = mcsim.fit("y ~ x | pair", data, estimators=["HCK", "WCR"])
    for name, message in ((None, "HCK is undefined"), ("WCR", "no covariance"),
                          ("HC1", "choose from HCK, WCR")):
        with pytest.raises(mcsim.InputError, match=message):
            result.vcov(name)
    assert mcsim.fit("y ~ x", data).vcov().attrs["estimator"] == "HCAc"


@pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
@pytest.mark.parametrize("module", [mcsim._fit, mcsim._study, mcsim._vcov])
def test_the_examples_in_the_help_run(module):
    if module is mcsim._vcov:
        needs("statsmodels")
    failed, tried = doctest.testmod(module)
    assert failed == 0 and tried > 0


def test_controls_past_the_factor_have_approximate_leverages():
    rng = np.random.default_rng(1)
    unit, year = np.divmod(np.arange(48_000), 3)
    x, d, y = rng.standard_normal((3, unit.size))
    frame = pd.DataFrame(dict(unit=unit, year=year, x=x, d=d, y=y))
    tables = []
    for threads in 1, 2:
        with pytest.warns(mcsim.McsimWarning, match="32 .*'leverage_draws'"):
            tables.append(mcsim.fit(
                "y ~ d | year + unit[[x]]", frame, estimators="HC2",
                leverage_draws=32, threads=threads).table)
    assert 0 < tables[0]["leverage_error"][0] < 0.005
    assert tables[0].equals(tables[1])
    with pytest.raises(mcsim.InputError, match="leverage_draws"):
        mcsim.fit("y ~ d", frame, leverage_draws=2)
