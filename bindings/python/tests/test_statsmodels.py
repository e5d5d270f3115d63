"""Fits and audits of statsmodels' models."""

import numpy as np
import pandas as pd
import pytest
from conftest import sm, smf
from numpy.testing import assert_allclose

import mcsim

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
METHODS = ["CR1", "CR2", "WCR-S", "CR3(cluster = unit)", "HCAc"]


def test_a_fit_of_the_model_is_that_of_its_formula(panel):
    result = smf.wls("y ~ d + x + C(unit) + C(year)", panel,
                     weights=panel.w).fit()
    options = dict(estimators=METHODS, cluster="state", test="d = x")
    ours = mcsim.fit(result, **options)
    theirs = mcsim.fit("y ~ d + x | unit + year", panel, weights="w",
                       **options)
    pd.testing.assert_frame_equal(ours.table, theirs.table)
    pd.testing.assert_series_equal(ours.resid, theirs.resid)
    assert ours.statistics["effects"] == {"unit": 62, "year": 8}
    assert_allclose(ours.statistics["r_squared"], result.rsquared)


def test_an_audit_of_the_model_is_that_of_its_formula(data):
    options = dict(cluster="state", replications=100)
    ours = mcsim.audit(smf.ols("y ~ x + region", data).fit(), **options)
    theirs = mcsim.audit("y ~ x + region", data, **options)
    pd.testing.assert_frame_equal(ours.summary, theirs.summary)
    best = ours.tidy().iloc[0]
    assert best.recommended
    assert best.estimator == ours.recommendation["recommended"]
    assert best.audited_p == ours.recommendation["methods"][
        best.estimator]["audited_p"]


def test_the_focus_is_the_first_term_as_written(data):
    def focus(result, **options):
        return list(mcsim.fit(result, estimators="HC1", **options)
                    .params.index)

    result = smf.ols("y ~ x:z + z + C(region)", data).fit()
    assert focus(result) == ["x:z"]
    assert focus(result, focus="all") == list(result.params.index[1:])
    assert focus(smf.ols("y ~ z * region", data).fit()) == ["z"]
    of_arrays = sm.OLS(data.y, sm.add_constant(data[["z", "x"]])).fit()
    assert focus(of_arrays) == ["z"]


def test_its_own_clusters_are_the_default(data):
    model = smf.ols("y ~ x + z", data)
    result = model.fit(cov_type="cluster", cov_kwds={"groups": data.state})
    assert_allclose(mcsim.vcov(result, "CR1-full"), result.cov_params())
    assert "40 of state, the model's own" in str(mcsim.fit(result))
    assert "Clusters" not in str(mcsim.fit(result, cluster=False))
    with pytest.warns(mcsim.McsimWarning, match="ignores the model's"):
        assert_allclose(mcsim.vcov(result, "HC1"), model.fit().cov_HC1)
    with pytest.warns(mcsim.McsimWarning, match="errors are HAC") as heard:
        mcsim.fit(model.fit(cov_type="HAC", cov_kwds={"maxlags": 2}))
    assert heard[0].filename == __file__
    both = model.fit(cov_type="cluster",
                     cov_kwds={"groups": data[["state", "year"]].to_numpy()})
    assert "by state and year" in mcsim.vcov(both, "CR1").attrs["errors"]
    groups = data.state.to_numpy(copy=True)
    result = model.fit(cov_type="cluster", cov_kwds={"groups": groups})
    groups.sort()
    with pytest.raises(mcsim.InputError, match="clusters have changed"):
        mcsim.fit(result)


@pytest.mark.parametrize("formula", ["y ~ x", "np.exp(y) ~ np.abs(x)"])
def test_a_name_is_not_looked_up_in_data_that_have_changed(data, formula):
    result = smf.ols(formula, data).fit()
    expected = mcsim.vcov(result, "CR1", cluster=data.state)
    data.sort_values("x", inplace=True)
    assert_allclose(mcsim.vcov(result, "CR1", cluster="state"), expected)
    data.reset_index(drop=True, inplace=True)
    with pytest.raises(mcsim.InputError, match="have changed, or were sorted"):
        mcsim.vcov(result, "CR1", cluster="state")


def test_a_coefficient_without_a_variance_is_nan(data):
    result = smf.ols("y ~ x + C(state)", data).fit()
    with pytest.warns(mcsim.McsimWarning, match="undefined for 'Intercept'"):
        whole = mcsim.vcov(result, "CR3", cluster="state")
    assert list(whole) == list(result.params.index)
    assert whole.notna().sum().sum() == 1
    padded = mcsim.vcov(result, "CR3", "x", "state", complete=True)
    pd.testing.assert_frame_equal(padded, whole)
    assert padded.attrs["df"][-1] == 39


def test_ri_computes_the_assigned_terms_anew(data):
    data["d"] = (data.state < 15) * 1.0
    options = dict(estimators="RI", assignment="d", by="state",
                   bootstrap_draws=99)
    pd.testing.assert_frame_equal(
        mcsim.fit(smf.ols("y ~ d * x", data).fit(), **options).table,
        mcsim.fit("y ~ d * x", data, **options).table)
    with pytest.raises(mcsim.InputError, match="cannot be computed anew"):
        mcsim.fit(smf.ols("y ~ d + x:np.exp(d)", data).fit(), **options)


def test_refusals(data):
    result = smf.ols("y ~ x", data).fit()
    with pytest.raises(mcsim.InputError, match="has its own 'weights'"):
        mcsim.fit(result, weights="w")
    with pytest.raises(mcsim.InputError, match=r"\(GLM\)"):
        mcsim.audit(smf.glm("y ~ x", data).fit())
    with pytest.raises(mcsim.InputError, match="as data="):
        mcsim.fit(sm.OLS(data.y, data[["x"]]).fit(), cluster="state")
    with pytest.raises(mcsim.InputError, match="'data' is a str"):
        mcsim.fit(result, "x")
    with pytest.raises(mcsim.InputError, match="'data' is a NoneType"):
        mcsim.fit("y ~ x")
    assert np.isfinite(mcsim.vcov(sm.OLS(data.y, data[["x"]]).fit(), "CR1",
                                  cluster="state", data=data).iloc[0, 0])
