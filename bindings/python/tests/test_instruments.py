import numpy as np
import pytest
from conftest import examples_of, needs
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import mcsim

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.McsimWarning",
                                        "ignore:(?s).*missing")


@pytest.fixture
def judged(data):
    data["judge"] = data.region + data.year.astype(str)
    data["o"] = np.cos(np.arange(len(data)))
    data["x"] += data.z + (data.region == "west") * (data.year % 2)
    data["y"] += data.x
    return data


def test_a_formula_gives_what_the_program_does(judged, program_fit):
    formula = "y ~ o | year | x ~ judge + z"
    fit = mcsim.fit(formula, judged, cluster="state", weights="w")
    theirs = program_fit(judged, formula, "--cluster", "state",
                         "--weights", "w")
    columns = ["estimate", "se", "p", "ci_low", "ci_high"]
    assert_allclose(fit.table[columns], theirs[columns], 1e-8)
    needs("matplotlib")
    assert len(fit.plot().get_legend().get_texts()) == 4


def test_a_covariance_goes_with_its_own_estimate(judged):
    fit = mcsim.fit("y ~ o | x ~ judge", judged)
    estimates = fit.table.set_index("estimator").estimate
    assert fit.params["x"] == pytest.approx(estimates["2SLS"])
    assert fit.estimate("UJIVE")["x"] == estimates["UJIVE"]
    alone = mcsim.fit("y ~ o | x ~ judge", judged, estimators="UJIVE")
    assert alone.params["x"] == estimates["UJIVE"]
    with pytest.raises(mcsim.InputError, match="only a test"):
        fit.vcov("AR")


def test_an_audit_gives_a_method_the_drawn_columns(judged):
    def mine(data):
        return mcsim.fit("y ~ o | x ~ z", data, estimators="UJIVE")
    table = mcsim.audit("y ~ o | x ~ z", judged, estimators="UJIVE",
                        methods={"mine": mine}, replications=10).summary
    for measure in ("ci_width", "median_bias"):
        assert_allclose(table[measure][table.estimator == "mine"],
                        table[measure][table.estimator == "UJIVE"], 1e-6)


@pytest.mark.parametrize("weighted", [False, True])
def test_iv2sls_is_a_fitted_model(judged, weighted):
    model = needs("linearmodels").IV2SLS.from_formula(
        "y ~ 1 + o + C(year) + [x ~ region:z]", judged,
        weights=judged.w if weighted else None)
    for ours, theirs in (("HO", "unadjusted"), ("HC1", "robust")):
        result = model.fit(cov_type=theirs, debiased=True)
        assert_frame_equal(mcsim.vcov(result, ours), result.cov)
    result = model.fit(cov_type="clustered", clusters=judged.state,
                       debiased=True)
    assert_frame_equal(mcsim.vcov(result, "CR1-full"), result.cov)
    assert list(mcsim.vcov(result, "CR1", focus="o")) == ["o"]
    assert_frame_equal(
        mcsim.fit(result).table,
        mcsim.fit("y ~ o + factor(year) | x ~ region:z", judged,
                  cluster="state", weights="w" if weighted else None).table)


def test_iv2sls_of_arrays_with_missing_rows_or_no_instrument(judged):
    linearmodels = needs("linearmodels")
    judged.loc[3, "z"] = np.nan
    result = linearmodels.IV2SLS(judged.y, None, judged.x, judged.z).fit()
    assert_frame_equal(
        mcsim.fit(result, cluster=judged.state.to_numpy()).table,
        mcsim.fit("y ~ 0 | x ~ z", judged, cluster="state").table)
    result = linearmodels.IV2SLS(judged.y, None, judged.x,
                                 judged.judge.astype("category")).fit()
    assert_frame_equal(mcsim.vcov(result, "HC0"), result.cov)
    result = linearmodels.IV2SLS(judged.y, judged.x, None, None).fit()
    assert_frame_equal(mcsim.fit(result).table,
                       mcsim.fit("y ~ 0 + x", judged).table)


def test_the_manuals_example_runs(capsys):
    needs("linearmodels")
    exec(examples_of("docs/instruments.md"), {})
    assert "UJIVE" in capsys.readouterr().out
