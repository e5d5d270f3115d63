"""Input that is easily taken for something else."""

import datetime

import numpy as np
import pandas as pd
import pytest
from conftest import needs, smf

import mcsim


def test_another_letter_case_warns(data):
    with pytest.warns(mcsim.McsimWarning, match="no column 'Z', so 'z'"):
        mcsim.fit("y ~ x + Z", data, estimators="HC1")


def test_levels_are_instants_and_numbers_to_15_digits(data):
    start = pd.Timestamp("2021-11-07 00:30", tz="America/New_York")
    data["time"] = start + pd.to_timedelta(data.year, unit="h")
    data["offset"] = pd.Series(
        [datetime.datetime.fromisoformat(time.isoformat())
         for time in data.time], dtype=object)
    data["v"] = np.where(data.z > 0, 0.1 * data.year, data.year / 10)
    expected = smf.ols("y ~ x + C(year)", data).fit().resid
    for terms in ("| time", "+ factor(time)", "| offset", "+ factor(v)"):
        fit = mcsim.fit(f"y ~ x {terms}", data, estimators="HC1")
        pd.testing.assert_series_equal(fit.resid, expected)


def test_residuals_are_those_of_the_rows_used(data):
    data.index = data.index[::-1] + 1000
    data.loc[1003, "x"] = np.nan
    theirs = smf.wls("y ~ x + region", data, weights=data.w).fit()
    fit = mcsim.fit("y ~ x | region", data, estimators="HC1", weights="w")
    pd.testing.assert_series_equal(fit.resid, theirs.resid)
    pd.testing.assert_series_equal(fit.fittedvalues, theirs.fittedvalues)


def test_a_dot_leaves_out_an_index_that_a_term_names(data):
    few = data.set_index("year")[["y", "x"]]
    fit = mcsim.fit("y ~ . + I(year > 2)", few, estimators="HC1")
    assert fit.details["controls_rank"] == 2


@pytest.mark.parametrize("coding", [np.arange(40.0), np.arange(40.0) % 2])
def test_a_factor_with_too_few_contrasts_is_no_fixed_effect(data, coding):
    result = smf.ols("y ~ x + C(state, coding[:, None])", data).fit()
    ours, full = (mcsim.vcov(result, name, cluster=data.state).to_numpy()
                  for name in ("CR1", "CR1-full"))
    np.testing.assert_allclose(ours, full)


def test_the_terms_are_seen_with_either_engine_of_formulas(data):
    options = getattr(needs("statsmodels.formula"), "options", None)
    if options is None:
        pytest.skip("this statsmodels has patsy alone")
    pytest.importorskip("formulaic")
    expected = mcsim.fit("y ~ region | state", data, estimators="CR1",
                         cluster="state").vcov().to_numpy()
    before = options.formula_engine
    try:
        for options.formula_engine in ("patsy", "formulaic"):
            result = smf.ols("y ~ region + C(state)", data).fit()
            np.testing.assert_allclose(
                mcsim.vcov(result, "CR1", "region", data.state), expected)
    finally:
        options.formula_engine = before


def test_terms_that_cannot_be_read_get_a_warning(data):
    result = smf.ols("y ~ x + C(state)", data).fit()
    vars(result.model.data).update(design_info=None, model_spec=None)
    with pytest.warns(mcsim.McsimWarning, match="cannot be read"):
        mcsim.vcov(result, "CR1", cluster=data.state)


def test_a_config_that_json_cannot_hold_is_bad_input():
    deep = []
    for _ in range(100_000):
        deep = [deep]
    for config in ({1: 1, "1": 2}, {"grid": deep},
                   dict.fromkeys(range(2000), 1)):
        with pytest.raises(mcsim.InputError):
            mcsim.run(config)
