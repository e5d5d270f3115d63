"""A user's methods and designs: what they get, and what is made of it."""

import math
import random

import numpy as np
import pandas as pd
import pytest
from conftest import needs, smf, stats
from own_functions import (DUMMIES, FIGURES, GENERATED, assert_same, flaky,
                           generate, hc0, rows_of, run)

import mcsim

TWO = {"design": {"type": "custom", "n": 40, "formula": "y ~ a + b",
                  "variables": [{"name": "a", "value": "normal()"},
                                {"name": "b", "value": "a + normal()"},
                                {"name": "y", "value": "a - b + normal()"}],
                  "truth": {"a": 1, "b": -1, "a - b": 2},
                  "joint": {"both": ["a", "b"]}},
       "estimators": [{"name": "t", "as": "HO", "dof": "n - k - r"}]}


@pytest.mark.parametrize("config, drawn", [
    (DUMMIES, None), ({**DUMMIES, "redraw_controls_every": 7}, None),
    (GENERATED, generate)])
def test_a_function_gets_the_draws_of_the_built_in_methods(config, drawn):
    study = run({**config, "alternatives": [0.3]}, methods={"mine": hc0},
                generate=drawn)
    assert_same(rows_of(study, "mine"), rows_of(study, "HC0"))
    ours, theirs = (study.power[study.power.estimator == name].power.tolist()
                    for name in ("mine", "HC0"))
    assert ours == theirs and max(ours) > 0.2


@pytest.mark.parametrize("scale", [1e-100, 1e-8, 1e8, 1e100])
def test_the_scale_of_the_data_does_not_matter(scale):
    def scaled(parameters, rng):
        return generate(parameters, rng).assign(y=lambda d: scale * d.y)
    config = {**GENERATED, "design": {**GENERATED["design"],
                                      "truth": {"x": scale}}}
    study = run(config, methods={"mine": hc0}, generate=scaled)
    assert_same(rows_of(study, "mine"), rows_of(study, "HC0"))


def test_each_form_of_a_result_gives_the_same_figures():
    def fitted(data):
        return smf.ols("y ~ a + b", data).fit()

    def covariance(data):
        fit = fitted(data)
        return {"covariance": fit.cov_params().to_numpy()[1:, 1:], "df": 37}

    def tested(data, truth, alpha):
        test = fitted(data).t_test("a, b, a - b")
        t = (test.effect - truth.to_numpy()) / test.sd
        return {"estimate": test.effect, "p": 2 * stats.t.sf(abs(t), 37),
                "ci": test.conf_int(alpha)}

    def interval(data):
        return {"ci": fitted(data).t_test("a, b, a - b").conf_int(0.2)}

    study = run({**TWO, "alpha": 0.2}, 30, methods={
        "fitted": fitted, "covariance": covariance, "tested": tested,
        "interval": interval})
    expected = rows_of(study, "t")
    assert_same(rows_of(study, "fitted"), expected)
    assert_same(rows_of(study, "covariance"), expected)
    assert_same(rows_of(study, "tested"), expected[:3], FIGURES[:3])
    assert_same(rows_of(study, "interval"), expected[:3], FIGURES[:2])
    assert rows_of(study, "interval").bias.isna().all()
    assert study.errors.message.str.len().empty


def test_a_model_brings_its_own_reference_distribution():
    study = run({**DUMMIES, "grid": {"q": [1]}}, methods={
        "statsmodels": lambda d: smf.ols("y ~ x", d).fit(cov_type="HC0"),
        "mcsim": lambda d: mcsim.fit("y ~ x", d, estimators="HC0")})
    for name in ("statsmodels", "mcsim"):
        assert_same(rows_of(study, name), rows_of(study, "HC0"))


def test_a_covariance_of_ours_brings_its_degrees_of_freedom():
    def mine(data):
        fit = smf.ols("y ~ x", data).fit()
        return {"covariance": mcsim.vcov(fit, "HC2-BM")}
    study = run({**DUMMIES, "grid": {"q": [1]}, "estimators": ["HC2-BM"]}, 10,
                methods={"mine": mine})
    assert_same(rows_of(study, "mine"), rows_of(study, "HC2-BM"))


def test_a_model_of_linearmodels_is_taken():
    iv = needs("linearmodels.iv")
    study = run({**DUMMIES, "grid": {"q": [1]}}, methods={
        "mine": lambda d: iv.IV2SLS.from_formula("y ~ 1 + x", d).fit()})
    assert_same(rows_of(study, "mine"), rows_of(study, "HC0"))


def test_a_p_value_for_zero_is_found_out():
    def for_zero(data):
        fit = smf.ols("y ~ x", data).fit()
        return {"p": fit.pvalues, "ci": fit.conf_int()}
    with pytest.warns(mcsim.McsimWarning, match="must test the true value"):
        run(DUMMIES, 10, methods={"mine": for_zero})


def test_own_methods_alone_may_have_more_columns_than_rows():
    def wide(rng):
        return {f"x{j}": rng.normal(size=10) for j in range(50)}

    def mean(data):
        return {"estimate": data.to_numpy().mean(), "se": 500 ** -0.5}

    design = {"type": "function", "truth": {"x1": 0}}
    studies = [run(config, methods={"mean": mean}, generate=wide)
               for config in (
        {"design": design}, {"design": {**design, "formula": "x0 ~ ."}},
        {"design": {**design, "formula": "y ~ s(z)"}, "estimators": []})]
    for study in studies:
        pd.testing.assert_frame_equal(study.summary, studies[0].summary)
    assert studies[0].summary.se_ratio[0] == pytest.approx(1, abs=0.3)
    config = {"design": {"type": "dummies", "n": 10, "q": 50}}
    study = run(config, methods={"mean": mean})
    assert study.summary.estimator.tolist() == ["mean"]
    assert "left out" in study.notes[0]
    with pytest.raises(mcsim.InputError, match="more than 10 rows allow"):
        run({**config, "estimators": ["HC0"]}, methods={"mean": mean})


def test_parameters_keep_their_types():
    seen = []
    config = {"design": {"type": "function", "truth": {"m": "2 * half"},
                         "half": "size / 4", "size": 6, "betas": [1, 2.5]},
              "grid": {"law": ["t"], "skewed": [True], "kind": {"plain": {}}}}
    study = run(config, 2, generate=lambda p: {"y": [1.0]}, methods={
        "m": lambda d, p: seen.append(p) or {"estimate": 0, "se": 1}})
    assert seen[0] == {"half": 1.5, "size": 6, "betas": [1, 2.5], "law": "t",
                       "skewed": True, "kind": "plain"}
    assert type(seen[0]["size"]) is int and study.summary.bias[0] == -3


def test_a_method_may_have_a_parameter_that_the_design_ignores():
    def widened(data, parameters):
        return {"se": parameters["width"]}
    config = {**DUMMIES, "grid": {"width": [1, 2], "q": [3]}}
    study = run(config, methods={"mine": widened})
    assert rows_of(study, "mine").mean_se.tolist() == [1, 2]
    assert rows_of(study, "HC0").bias.nunique() == 1
    with pytest.warns(mcsim.McsimWarning, match="nothing uses.*'qq'"):
        run({**DUMMIES, "grid": {"q": [1], "qq": [3]}}, 2,
            methods={"mine": hc0})


def test_a_generated_sample_is_fitted_as_the_users_data_are():
    def messy(parameters, rng):
        n = int(rng.integers(60, 80))
        data = pd.DataFrame({
            "i": rng.integers(8, size=n), "n": rng.uniform(1, 2, n),
            "g": rng.choice(list("abc"), n), "x": rng.normal(size=n),
            "effect": rng.normal(size=n), "unread": [[]] * n})
        return data.assign(y=(data.effect * data.x).mask(data.index == 3))

    def refit(data):
        return mcsim.fit("y ~ x + g | i", data, cluster="i", weights="n",
                         estimators="CR1")

    def oracle(data, truth):
        return {"estimate": data.effect.mean(), "se": 1 + abs(truth)}

    config = {"design": {"type": "function", "formula": "y ~ x + g | i",
                         "truth": {"x": "mean(effect)"}, "n": 5,
                         "cluster": "i", "weights": "`n`"},
              "estimators": ["CR1"]}
    with pytest.warns(mcsim.McsimWarning, match="missing values|warned"):
        study = run(config, 20, generate=messy,
                    methods={"refit": refit, "oracle": oracle})
    assert_same(rows_of(study, "refit"), rows_of(study, "CR1"))
    assert rows_of(study, "oracle").rmse[0] < 1e-14
    assert rows_of(study, "oracle").mean_se[0] > 1.01


def test_a_frame_of_polars_is_passed_on_as_it_is():
    polars = needs("polars")

    def drawn(parameters, rng):
        return polars.DataFrame(generate(parameters, rng).to_dict("list"))

    study = run(GENERATED, generate=drawn,
                methods={"mine": lambda data: hc0(data.lazy().collect())})
    assert_same(rows_of(study, "mine"), rows_of(study, "HC0"))


def test_random_numbers_depend_on_the_replication_and_the_name_alone():
    seen = {}

    def noting(name):
        def method(data, rng):
            seen.setdefault(name, set()).update(
                [np.random.random(), random.random(), rng.random()])
            data["y"] = 0.0  # The next method must not see it.
            return {"estimate": np.random.normal(), "se": 1}
        return method

    np.random.seed(1)
    states = np.random.get_state()[1].tolist(), random.getstate()
    alone = run(DUMMIES, methods={"b": noting("b")})
    assert (np.random.get_state()[1].tolist(), random.getstate()) == states
    both = run(DUMMIES, methods={"a": noting("a"), "b": noting("b"),
                                 "mine": hc0})
    pd.testing.assert_frame_equal(rows_of(alone, "b"), rows_of(both, "b"))
    assert_same(rows_of(both, "mine"), rows_of(both, "HC0"))
    assert len(seen["a"] | seen["b"]) == 2 * 3 * 2 * 40


def test_a_function_counts_draws_that_least_squares_cannot_fit():
    def sometimes_constant(parameters, rng):
        data = generate(parameters, rng)
        return data.assign(x=data.x * (rng.random() < 0.7))
    methods = {"mean": lambda data: {"estimate": data.y.mean(), "se": 1}}
    mixed, alone = (run({**GENERATED, "estimators": names}, methods=methods,
                        generate=sometimes_constant)
                    for names in (["HC0"], []))
    assert (rows_of(mixed, "HC0").unidentified_rate > 0.1).all()
    pd.testing.assert_frame_equal(rows_of(mixed, "mean"),
                                  rows_of(alone, "mean"))


@pytest.mark.parametrize("config, drawn, cell", [
    (DUMMIES, None, {"q": 5}), (GENERATED, generate, {"law": "t"})])
def test_one_call_gives_the_data_of_a_failed_draw(config, drawn, cell):
    def tell(data):
        if data.y[0] > 1:
            raise ValueError(repr(float(data.y[0])))
        return hc0(data)
    with pytest.warns(mcsim.McsimWarning, match="tell failed in"):
        errors = run(config, seed=3, methods={"tell": tell},
                     generate=drawn).errors
    last = errors.iloc[-1]
    data = mcsim.draw(config, last.replication, 3, cell=cell, generate=drawn)
    assert last.message == f"ValueError: {float(data.y[0])!r}"


def test_failures_are_counted_and_listed():
    with pytest.warns(mcsim.McsimWarning, match="failed in .* and warned"):
        study = run(DUMMIES, 100, methods={"flaky": flaky})
    errors = study.errors
    assert list(errors) == ["q", "replication", "method", "message", "kind"]
    assert set(zip(errors.kind, errors.message)) == {
        ("error", "ValueError: =unlucky"), ("warning", "doubtful"),
        ("missing", "its 'se' for 'x' is missing")}
    failed = errors[errors.kind != "warning"].groupby("q").size()
    assert rows_of(study, "flaky").replications_used.tolist() == list(
        100 - failed)
    assert f"rest on {100 - failed.max()}" in repr(study)


@pytest.mark.parametrize("truth", [1, "mean(z)"])
def test_a_draw_that_cannot_be_generated_or_fitted_is_listed(truth):
    def fragile(parameters, rng):
        data, luck = generate(parameters, rng), rng.random()
        if luck > 0.9:
            raise RuntimeError("no data")
        return data.assign(x=math.inf) if luck < 0.1 else data
    config = {**GENERATED, "design": {**GENERATED["design"],
                                      "truth": {"x": truth}}}
    with pytest.warns(mcsim.McsimWarning):
        study = run(config, generate=fragile, methods={
            "mean": lambda data: {"estimate": data.y.mean(), "se": 1}})
    counts = study.errors.method.value_counts()
    assert set(counts.index) == {"generate", "least squares"}
    used = study.summary.groupby("estimator").replications_used.sum()
    assert used["mean"] == 80 - counts["generate"]
    assert used["HC0"] == 80 - counts.sum()


@pytest.mark.parametrize("result, message", [
    ({"estimate": 1, "se": -1}, "is negative"),
    ({"estimate": math.inf, "se": 1}, "is infinite"),
    ({"estimate": 1, "se": 1, "df": 0}, "is not positive"),
    ({"estimate": 1, "se": 1e200}, "beyond floating point"),
    ({"p": 1.5, "ci": [0, 1]}, "not from 0 to 1"),
    ({"ci": [1, 0]}, "upper end first"), (math.nan, "is missing"),
    ({"se": {"w1": 1, "w2": 1}}, "no value for 'x', but for w1, w2")])
def test_a_method_that_always_fails_stops_the_run(result, message):
    calls = []
    with pytest.raises(mcsim.InputError, match="first draws.*" + message):
        run(DUMMIES, 10 ** 9, methods={
            "mine": lambda data: calls.append(1) or result})
    assert len(calls) <= 50


@pytest.mark.parametrize("result, message", [
    (None, "None"), (1.5, "a float"), ((1, 2), "a tuple"), ({}, "nothing"),
    ({"estimate": 1}, "the members estimate"),
    ({"est": 1, "se": 1}, "the members est, se"),
    ({"estimate": [1, 2], "se": [1, 2]}, "2 values without names"),
    ({"estimate": "1", "se": 1}, "a str that is not of numbers"),
    ({"covariance": np.ones((2, 3))}, "a 'covariance' that is not square"),
    ({"p": 0.5, "ci": [1, 2, 3]}, "a 'ci' that does not have two ends")])
def test_the_wrong_shape_stops_the_run(result, message):
    with pytest.raises(mcsim.InputError, match=(
            f"replication 1: the method 'mine' returned {message}.*"
            "'estimate' and 'se'")):
        run(DUMMIES, 10 ** 9, methods={"mine": lambda data: result})


def test_a_shape_that_changes_stops_the_run():
    def fickle(data, rng):
        return hc0(data) if rng.random() < 0.9 else {"se": 1}
    with pytest.raises(mcsim.InputError, match="in an earlier draw"):
        run(DUMMIES, 10 ** 9, methods={"mine": fickle})


def test_members_that_are_not_used_are_named():
    with pytest.warns(mcsim.McsimWarning, match="does not use dof, p"):
        run(DUMMIES, 2, methods={
            "mine": lambda data: {**hc0(data), "dof": 3, "p": 0.5}})


@pytest.mark.parametrize("config, options, message", [
    (DUMMIES, {"methods": [hc0]}, "must be a dict of functions"),
    (DUMMIES, {"methods": {"mine": lambda: 1}}, "no argument for the data"),
    (DUMMIES, {"methods": {"HC0": hc0}}, "has that name"),
    (DUMMIES, {"generate": generate}, 'the type is "function"'),
    (GENERATED, {"methods": {"mine": hc0}}, "drawn by a user's function"),
    (GENERATED, {"generate": lambda: [1, 2]}, "must return a data frame"),
    (GENERATED, {"generate": lambda: 1 / 0}, "first 20 draws: ZeroDivision"),
    (GENERATED, {"generate": lambda: {"y": [1, 2]}}, "'x'"),
    ({**GENERATED, "redraw_controls_every": 2}, {"generate": generate},
     "draws whole samples"),
    ({"design": {"type": "function", "truth": {"x": 1}}},
     {"generate": lambda: {"y": [1]}, "methods": {"m": lambda d: {"se": 1}}},
     "give the design a 'formula'")])
def test_bad_input_is_refused(config, options, message):
    with pytest.raises(mcsim.InputError, match=message):
        run(config, **options)


@pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
@pytest.mark.parametrize("as_model", [False, True])
def test_an_audit_gives_the_methods_its_outcomes(panel, as_model):
    panel = panel.assign(wage=np.exp(panel.y), x=panel.z.mask(panel.unit > 58))

    def fitted(data):
        return smf.wls("np.log(wage) ~ d + x", data, weights=data.w).fit()

    def for_zero(data, alpha):
        fit = fitted(data)
        return {"estimate": fit.params, "p": fit.pvalues,
                "ci": fit.conf_int(alpha)}

    options = dict(replications=4, threads=1, assignment="d", by="unit",
                   time="year", methods={"fitted": fitted, "zero": for_zero},
                   estimators=["HO"])
    audit = (mcsim.audit(fitted(panel), panel, **options) if as_model else
             mcsim.audit("log(wage) ~ d + x", panel, weights="w", **options))
    assert "placebo" in set(audit.summary.errors)
    assert_same(rows_of(audit, "fitted"), rows_of(audit, "HO"),
                ["bias", "mean_se"])
    assert_same(rows_of(audit, "zero"), rows_of(audit, "fitted"), FIGURES[:3])
    own = audit.tidy().set_index("estimator")
    assert own.p["fitted"] == pytest.approx(fitted(panel).pvalues["d"])
    assert own.p["zero"] == pytest.approx(own.p["fitted"])
    cell = {"errors": "placebo", "weights": "right"}
    estimates = [fitted(mcsim.draw(audit, k + 1, cell=cell)).params["d"]
                 for k in range(4)]
    assert np.mean(estimates) == pytest.approx(
        rows_of(audit, "HO").bias.iloc[-2])


def test_an_audit_refuses_an_outcome_that_it_cannot_put_in_the_data(data):
    with pytest.raises(mcsim.InputError, match="add it to the data"):
        mcsim.audit("I(y / w) ~ x", data, methods={"mine": hc0}, threads=1)
