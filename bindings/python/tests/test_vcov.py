import numpy as np
import pandas as pd
import pytest
from conftest import sm, smf, stats
from numpy.testing import assert_allclose

import mcsim

FORMULA = "y ~ x + z + C(region)"


def clustered(result, labels):
    return mcsim.vcov(result, "CR1-full", cluster=labels)


def theirs(frame):
    return smf.ols(FORMULA, frame).fit(
        cov_type="cluster", cov_kwds={"groups": frame.state}).cov_params()


@pytest.mark.parametrize("ours, name", [
    ("HO", "nonrobust"), ("HC0", "HC0"), ("HC1", "HC1"), ("HC2-full", "HC2"),
    ("HC3-full", "HC3")])
@pytest.mark.parametrize("weighted", [False, True])
def test_the_whole_matrix_is_that_of_statsmodels(data, ours, name, weighted):
    model = (smf.wls(FORMULA, data, weights=data.w) if weighted
             else smf.ols(FORMULA, data))
    expected = model.fit(cov_type=name).cov_params()
    pd.testing.assert_frame_equal(mcsim.vcov(model.fit(), ours), expected,
                                  rtol=1e-9)


def test_its_degrees_of_freedom_give_the_p_value(data):
    result = smf.ols(FORMULA, data).fit()
    v = clustered(result, data.state)
    expected = smf.ols(FORMULA, data).fit(
        cov_type="cluster", cov_kwds={"groups": data.state}, use_t=True)
    t = result.params / np.sqrt(np.diag(v))
    assert_allclose(2 * stats.t.sf(abs(t), v.attrs["df"]), expected.pvalues)
    assert mcsim.vcov(result, "HC1").attrs["df"] == [np.inf] * 5


@pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
@pytest.mark.parametrize("cluster", [None, "state"])
def test_every_estimator_is_the_programs(data, program_fit, cluster):
    result = smf.wls("y ~ x + z + C(state) + C(year)", data,
                     weights=data.w).fit()
    table = program_fit(
        data, "y ~ x + z | state + year", "--weights", "w", "--estimators",
        "all", *(["--cluster", cluster] if cluster else [])).dropna(
            subset=["se"])
    assert len(table) == (8 if cluster else 16)
    for row in table.itertuples():
        v = mcsim.vcov(result, row.estimator, ["x"], cluster and data[cluster])
        assert_allclose([v.loc["x", "x"] ** 0.5, *v.attrs["df"]],
                        [row.se, np.nan_to_num(row.dof, nan=np.inf)])


def test_a_focus_names_terms_or_columns_in_the_models_order(data):
    result = smf.ols(FORMULA, data).fit()
    v = mcsim.vcov(result, "HC1", ["x", "C(region)"])
    assert list(v) == ["C(region)[T.south]", "C(region)[T.west]", "x"]
    assert_allclose(v, mcsim.vcov(result, "HC1").loc[v.index, v.index])


def test_a_model_of_arrays_with_collinear_controls(data):
    exog = np.column_stack([data.x, np.ones(240), pd.get_dummies(data.year)])
    result = sm.OLS(data.y.to_numpy(), exog).fit()
    assert_allclose(mcsim.vcov(result, "HCK", "x1"),
                    mcsim.fit("y ~ x | year", data).vcov("HCK"))
    with pytest.raises(mcsim.InputError, match="not identified"):
        mcsim.vcov(result, "HC1")


def test_zero_weights_count_as_absent_rows(data):
    data.loc[:9, "w"] = 0
    labels = data.state.where(data.w > 0)
    rest = data[10:]
    assert_allclose(
        clustered(smf.wls(FORMULA, data, weights=data.w).fit(), labels),
        clustered(smf.wls(FORMULA, rest, weights=rest.w).fit(), rest.state))


@pytest.mark.parametrize("index", [
    range(240), np.arange(240) // 2, np.arange(240)[::-1],
    pd.MultiIndex.from_product([range(40), list("abcdef")])])
def test_labels_have_the_used_or_the_original_length(data, index):
    data.loc[[3, 50], "z"] = np.nan
    data.index = index
    used = data.dropna()
    result = smf.ols(FORMULA, data).fit()
    for labels in (data.state, used.state, data.state.to_numpy(),
                   list(used.state), data[["state"]]):
        assert_allclose(clustered(result, labels), theirs(used))
    with pytest.raises(mcsim.InputError, match="239 values"):
        clustered(result, data.state.to_numpy()[1:])


def test_a_series_is_matched_by_its_index_or_refused(data):
    result = smf.ols(FORMULA, data).fit()
    shuffled = data.sort_values("x")
    assert_allclose(clustered(result, shuffled.state), theirs(data))
    part = data[data.z > -1]
    assert_allclose(clustered(smf.ols(FORMULA, part).fit(), data.state),
                    theirs(part))
    with pytest.raises(mcsim.InputError, match="only count the rows"):
        clustered(smf.ols(FORMULA, shuffled).fit(),
                  shuffled.state.reset_index(drop=True))
    with pytest.raises(mcsim.InputError, match="lacks some"):
        clustered(result, part.state)
    data.index = data.year
    with pytest.raises(mcsim.InputError, match="it repeats"):
        clustered(smf.ols(FORMULA, data).fit(), data.sort_values("x").state)


def test_a_series_from_data_that_were_sorted_since_is_refused(data):
    result = smf.ols(FORMULA, data).fit()
    with pytest.raises(mcsim.InputError, match="sorted after the fit"):
        clustered(result, data.sort_values("x", ignore_index=True).state)
    data.sort_values("x", ignore_index=True, inplace=True)
    with pytest.raises(mcsim.InputError, match="sorted after the fit"):
        clustered(result, data.state)


def test_labels_match_exactly(data):
    result = smf.ols(FORMULA, data).fit()
    for labels in (data.state + 2 ** 62, data.state + 1e15,
                   (data.state + 2 ** 62).astype("Int64"),
                   [10 ** 30 + int(state) for state in data.state],
                   data.state.map(lambda state: "0" * state + "1"),
                   data.state.astype("category")):
        assert_allclose(clustered(result, labels), theirs(data))


def test_two_dimensions(data):
    result = smf.ols(FORMULA, data).fit()
    with pytest.warns(mcsim.McsimWarning, match="Few clusters"):
        expected = mcsim.fit(FORMULA.replace("C(", "factor("), data,
                             cluster=["state", "year"]).vcov()
    for labels in (data[["state", "year"]], [data.state, data.year],
                   data[["state", "year"]].to_numpy()):
        with pytest.warns(mcsim.McsimWarning, match="Few clusters"):
            assert_allclose(mcsim.vcov(result, "CR1", "x", labels), expected)


@pytest.mark.parametrize("estimator, options, message", [
    ("HC3", {}, "'focus', or use HC3-full"),
    ("HC9", {}, "unknown estimator"),
    ("HC1", {"focus": "xx"}, "did you mean 'x'"),
    ("HC1", {"cluster": range(240)}, "ignores clusters"),
    ("CR1", {}, "give them as 'cluster'"),
    ("WCR", {}, "no covariance"),
    ("CR1", {"cluster": "nowhere"}, "no column 'nowhere'"),
    ("CR1", {"cluster": [1] * 240}, "one cluster"),
    ("CR1", {"cluster": [None, *range(239)]}, "missing in row 1 ")])
def test_refusals(data, estimator, options, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.vcov(smf.ols(FORMULA, data).fit(), estimator, **options)


def test_other_models_are_refused(data):
    for result in (smf.glm(FORMULA, data).fit(), smf.rlm(FORMULA, data).fit(),
                   smf.gls(FORMULA, data).fit(), smf.ols(FORMULA, data),
                   smf.quantreg(FORMULA, data).fit(), None,
                   smf.ols(FORMULA, data).fit_regularized(alpha=0.1)):
        with pytest.raises(mcsim.InputError, match="not a least-squares fit"):
            mcsim.vcov(result, "HC1")


def test_data_that_changed_since_the_fit_are_refused(data):
    exog = sm.add_constant(data[["x", "z"]].to_numpy())
    result = sm.OLS(data.y, exog).fit()
    exog[:, 1] *= 2
    with pytest.raises(mcsim.InputError, match="where the model has"):
        mcsim.vcov(result, "HC1")
    result.remove_data()
    with pytest.raises(mcsim.InputError, match="data were removed"):
        mcsim.vcov(result, "HC1")


def test_a_badly_scaled_model_is_accepted(data):
    data["t"] = 1990 + data.state
    result = smf.ols("y ~ x + t + I(t ** 2)", data).fit()
    assert_allclose(
        mcsim.vcov(result, "HC1", "x"),
        mcsim.fit("y ~ x + poly(t, 2)", data).vcov("HC1"), rtol=1e-7)


def test_undefined_is_an_error_and_negative_a_warning(data):
    data["pair"] = np.arange(240) // 2
    with pytest.raises(mcsim.InputError, match="HCK is undefined: .+"):
        mcsim.vcov(smf.ols("y ~ x + C(pair)", data).fit(), "HCK", "x")
    # HCA is linear in the outcome's level, so one of these is negative.
    with pytest.warns(mcsim.McsimWarning) as heard:
        values = [mcsim.vcov(smf.ols(f"I(y + {level}) ~ x", data).fit(), "HCA",
                             "x").iloc[0, 0] for level in (-1e4, 1e4)]
    assert min(values) < 0
    assert any("HCA is negative for 'x': " in str(one.message)
               and one.filename == __file__ for one in heard)
