import pandas as pd
import pytest
from conftest import examples_of, needs
from numpy.testing import assert_allclose

import mcsim

linearmodels = needs("linearmodels")
absorbing = needs("linearmodels.iv.absorbing")
pytestmark = pytest.mark.filterwarnings(
    "ignore::mcsim.McsimWarning", "ignore:(?s).*(missing|singleton|absorbed)")
UNSCALED = dict(cov_type="clustered", debiased=False, auto_df=False,
                count_effects=False)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("terms, options", [
    ("d + x + EntityEffects + TimeEffects", {}),
    ("1 + x + region + EntityEffects", {"singletons": False}),
    ("x + state + z + EntityEffects", {"drop_absorbed": True}),
    ("1 + x * region", {})])
def test_cr0_is_that_of_panel_ols(panel, weighted, terms, options):
    data = panel.set_index(["unit", "year"])
    result = linearmodels.PanelOLS.from_formula(
        f"y ~ {terms}", data, weights=data.w if weighted else None, **options
    ).fit(clusters=data.state, **UNSCALED)
    ours = mcsim.vcov(result, "CR0")
    assert list(ours) == list(result.params.index)
    kept = [name for name in ours if name != "Intercept" or "Eff" not in terms]
    assert_allclose(ours.loc[kept, kept], result.cov.loc[kept, kept], 1e-6)
    assert ours.drop(kept).isna().all().all()
    fit = mcsim.fit(result, estimators="CR1")
    assert fit.nobs == result.nobs
    assert_allclose(fit.statistics["r_squared"], result.rsquared_inclusive)


def test_a_panel_gives_what_its_formula_does(panel):
    data = panel.set_index(["unit", "year"])
    model = linearmodels.PanelOLS(data.y, data[["d", "x"]], weights=data.w,
                                  entity_effects=True,
                                  other_effects=data.region.astype("category"))
    result = model.fit(cov_type="clustered", cluster_entity=True)
    assert "62 of unit, the model's own" in str(mcsim.fit(result))
    assert_allclose(mcsim.fit(result).statistics["within_r_squared"],
                    result.rsquared)
    theirs = mcsim.fit("y ~ d + x | unit + region", panel, weights="w",
                       cluster="state").table
    for options in ({"cluster": data.state}, {"cluster": panel.state.array},
                    {"cluster": "state", "data": panel.sort_values("z")},
                    {"cluster": "state", "data": data}):
        pd.testing.assert_frame_equal(mcsim.fit(result, **options).table,
                                      theirs)
    both = model.fit(cov_type="clustered", cluster_entity=True,
                     cluster_time=True)
    assert "by unit and year" in mcsim.vcov(both, "CR1").attrs["errors"]
    with pytest.raises(mcsim.InputError, match="as data="):
        mcsim.fit(result, cluster="state")
    with pytest.raises(mcsim.InputError, match="have changed"):
        mcsim.fit(result, data.assign(y=data.z), cluster="state")
    with pytest.warns(mcsim.McsimWarning, match="Driscoll"):
        mcsim.fit(model.fit(cov_type="kernel"))


@pytest.mark.parametrize("weighted", [False, True])
def test_absorbing_ls(panel, weighted):
    data = panel.dropna()
    factors = data[["unit", "region"]].astype("category")
    result = absorbing.AbsorbingLS(
        data.y, data[["d", "x"]].assign(const=1.0),
        absorb=factors[["unit"]].assign(w=data.w),
        interactions=absorbing.Interaction(factors.region, data.z),
        weights=data.w if weighted else None
    ).fit(cov_type="clustered", clusters=data.state)
    ours = mcsim.vcov(result, "CR0")
    assert list(ours) == ["d", "x", "const"]
    assert_allclose(ours.iloc[:2, :2], result.cov.iloc[:2, :2], 1e-5)
    pd.testing.assert_frame_equal(
        mcsim.fit(result, focus="all").table,
        mcsim.fit("y ~ d + x + w | unit + region[[z]]", data, ["d", "x"],
                  cluster="state", weights="w" if weighted else None).table)


def test_other_models_are_refused_by_name(panel):
    data = panel.dropna().set_index(["unit", "year"])
    for model in (linearmodels.RandomEffects(data.y, data.x),
                  linearmodels.BetweenOLS(data.y, data.x),
                  linearmodels.IVLIML(data.y, None, data.x, data.z)):
        with pytest.raises(mcsim.InputError, match=type(model).__name__):
            mcsim.fit(model.fit())


def test_the_worked_example_runs(capsys):
    exec(examples_of("docs/models.md"), {})
    assert "CR2, by state" in capsys.readouterr().out
