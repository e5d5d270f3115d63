import pandas as pd
import pytest

import mcsim


@pytest.fixture
def trial(data):
    return data.assign(d=(data.state % 4 == 0) * 1, block=data.state // 8)


def test_it_is_the_programs(trial, program_fit):
    theirs = program_fit(trial, "y ~ d + x", "--assignment", "d", "--by",
                         "state", "--strata", "block")
    for by in ("state", trial.state, trial.state.sample(frac=1,
                                                        random_state=1)):
        ours = mcsim.fit("y ~ d + x", trial, assignment="d", by=by,
                         strata="block").table
        assert list(ours.estimator[-2:]) == ["RI", "RI-beta"]
        pd.testing.assert_frame_equal(ours[["p", "ci_low", "ci_high"]],
                                      theirs[["p", "ci_low", "ci_high"]])


def test_an_audit_gains_the_placebo(trial):
    audit = mcsim.audit("y ~ d", trial, ["d"], ["HC1", "RI"], assignment="d",
                        by="state", replications=20)
    assert audit.recommendation["patterns"][-1] == "placebo"
    assert audit.recommendation["methods"]["RI"]["p"] == mcsim.fit(
        "y ~ d", trial, estimators="RI", assignment="d", by="state",
        bootstrap_draws=399).table.p[0]


@pytest.mark.parametrize("arguments, message", [
    ({"estimators": "RI"}, "with 'assignment'"),
    ({"assignment": "d", "time": "year"}, "with 'by'"),
    ({"assignment": "d", "by": "year"}, "varies within year"),
    ({"assignment": [0, 1] * 120}, "the name of the column")])
def test_a_fault_names_the_argument(trial, arguments, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.fit("y ~ d", trial, **arguments)
