import numpy as np
import pandas as pd
import pytest
from conftest import smf
from numpy.testing import assert_allclose

import mcsim


def test_the_tests_are_statsmodels(data):
    texts = ["x - 2 * z = 0.5", "x = 0.1, z = w"]
    ours = mcsim.fit("y ~ x + z + w", data, estimators="HC1", test=texts)
    theirs = smf.ols("y ~ x + z + w", data).fit(cov_type="HC1")
    single, joint = ours.details["tests"]
    expected = theirs.t_test(texts[0])
    assert_allclose(single["estimate"], expected.effect)
    assert_allclose(single["estimators"]["HC1"]["p"], expected.pvalue)
    assert_allclose(joint["estimators"]["HC1"]["wald"]["p"],
                    theirs.wald_test(texts[1], scalar=True).pvalue)
    with pytest.raises(mcsim.InputError, match="contradicts itself"):
        mcsim.fit("y ~ x", data, test="x = 0, x = 1")


def test_arguments_and_patterns_give_the_programs_table(data, program_fit):
    data["block"] = data.state // 2
    names = ["CR1", "CR1(cluster = block)", "PAIRS(draws = 99)"]
    options = {"cluster": "state", "test": "x = z", "keep": "^region",
               "drop": "west", "subset": "year > 0"}
    ours = mcsim.fit("y ~ region + x + z", data, estimators=names, **options)
    expected = program_fit(
        data, "y ~ region + x + z", "--estimators", ",".join(names),
        *(f"--{key}={value}" for key, value in options.items()))
    columns = ["coefficient", "estimator", "se", "ci_low", "p", "dof", "null"]
    pd.testing.assert_frame_equal(ours.table[columns], expected[columns],
                                  check_dtype=False)
    assert list(ours.params.index) == ["regionsouth", "x", "z"]


def test_a_subset_is_a_condition_or_a_mask(data):
    data.index += 1000
    data.loc[1000:1004, "z"] = np.nan
    wanted = data.z > 0
    expected = mcsim.fit("y ~ x", data[wanted])
    for subset in ("z > 0", wanted, wanted[::-1], wanted.to_numpy(),
                   list(wanted), data.z.astype("Float64") > 0):
        fit = mcsim.fit("y ~ x", data, subset=subset)
        pd.testing.assert_series_equal(fit.resid, expected.resid)
    for wrong in (data.year, [True, False]):
        with pytest.raises(mcsim.InputError, match="'subset'"):
            mcsim.fit("y ~ x", data, subset=wrong)
    audits = [mcsim.audit("y ~ x + w", frame, estimators="HC3", test="x = w",
                          replications=20, subset=subset).summary
              for frame, subset in ((data, wanted), (data[wanted], None))]
    pd.testing.assert_frame_equal(*audits)


@pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
def test_one_undefined_coefficient_leaves_the_others(data):
    data["lone"] = (data.state == 0) * data.w
    both, alone = (mcsim.fit("y ~ lone + x", data, focus, "CR2", "state")
                   for focus in (["lone", "x"], "x"))
    with pytest.warns(mcsim.McsimWarning, match="partly undefined"):
        v = both.vcov()
    assert_allclose(np.diag(v), [np.nan, alone.vcov().loc["x", "x"]])
    assert_allclose(v.attrs["df"], [np.nan, *alone.vcov().attrs["df"]])
