"""Tables and plots of fits."""

import numpy as np
import pytest
from conftest import needs, smf
from numpy.testing import assert_allclose

import mcsim

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")


@pytest.mark.parametrize("kind", ["latex", "markdown", "html"])
def test_a_table_is_the_programs(data, program, tmp_path, kind):
    formulas = ["y ~ x + z", "y ~ x + z | state"]
    data.to_csv(tmp_path / "data.csv", index=False)
    fits = [mcsim.fit(formula, data, cluster="state") for formula in formulas]
    assert mcsim.table(fits, format=kind) == program(
        "fit", "data.csv", *formulas, "--cluster", "state", "--format",
        kind).stdout


def test_a_table_takes_headings_labels_and_models(data):
    result = smf.ols("y ~ x + z", data).fit()
    text = mcsim.table({"Ours": mcsim.fit("y ~ x", data), "Theirs": result},
                       labels={"z": "Size"}, digits=5, cluster="state")
    assert text.split()[:2] == ["Ours", "Theirs"]
    assert f"Size {result.params['z']:.5f}" in " ".join(text.split())
    assert "HCAc CR2, by state" in " ".join(text.split())
    assert "<table" in mcsim.table(result, "html")._repr_html_()
    with pytest.raises(mcsim.InputError, match="fit 1 has none"):
        mcsim.table([mcsim.fit("y ~ x", data)], estimators="CR2")


def test_an_event_study_is_drawn_along_its_periods():
    needs("matplotlib")
    states = mcsim.draw("staggered")
    result = smf.ols("y ~ C(event, Treatment(-1)) + income + C(state) + "
                     "C(year)", states).fit()
    fit = mcsim.fit(result, cluster="state", estimators=["CR1", "CR2"])
    axes = fit.plot("CR2")
    assert list(axes.get_xticks()) == list(range(-4, 5))
    drawn = np.array([bar.get_segments()[0] for bar in axes.collections])
    rows = fit.table.query("estimator == 'CR2' and coefficient != '(joint)'")
    assert list(drawn[:, 0, 0]) == [-4, -3, -2, 0, 1, 2, 3, 4]
    assert_allclose(drawn[:, :, 1], rows[["ci_low", "ci_high"]])
    assert fit.plot(kind="coefficients").get_xticklabels()[0].get_text() == (
        fit.params.index[0])
    with pytest.raises(mcsim.InputError, match="no estimator 'HC1'"):
        fit.plot("HC1")


def test_an_interval_may_be_undefined_or_have_no_end(data):
    needs("matplotlib")
    fit = mcsim.fit("y ~ x + I(state == 1)", data, "all", ["CR3", "WCR"],
                    "state", bootstrap_draws=9)
    axes = fit.plot()
    assert list(fit.table.status[:4]) == ["ok", "ok", "undefined", "undefined"]
    assert len(axes.collections) == 2
    assert_allclose(axes.collections[1].get_segments()[0][:, 1],
                    axes.get_ylim())
    with pytest.raises(mcsim.InputError, match="no figure 'event'"):
        fit.plot(kind="event")
