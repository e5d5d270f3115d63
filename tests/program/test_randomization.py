"""RI and RI-beta, in fit and in configs."""

import json
import math
import random

from clustered_data import ClusteredTest
from harness import rows_of
from refitting import Refitting, assignments

METHODS = ("RI", "RI-beta")
NEVER = 9


def trial(starts=(2, 2, 3, NEVER, NEVER, NEVER, NEVER), years=4, seed=1):
    """A panel in shuffled rows, with treatments of several kinds."""
    rng = random.Random(seed)
    rows = []
    for unit, start in enumerate(starts):
        for year in range(1, years + 1):
            rows.append({
                "y": rng.expovariate(1) + unit / 3 + (year >= start),
                "d": int(year >= start), "start": start,
                "treat": int(start < NEVER), "after": int(year > 2),
                "dose": [0.5, 0.5, 2.25, 0, 0, 0, 0][unit % 7],
                "arm": "abc"[[1, 1, 2, 2, 0, 0, 0][unit % 7]],
                "x": rng.gauss(0, 1), "unit": f"u{unit}", "year": year,
                "block": unit % 2, "pop": rng.lognormvariate(0, 2)})
    rng.shuffle(rows)
    return rows


def effects(row):
    return ([row["unit"] == f"u{unit}" for unit in range(7)]
            + [row["year"] == year for year in (2, 3, 4)])


class Enumerated(ClusteredTest):
    """Each p-value and each end of an interval, against refitting."""

    def check(self, formula, focus, controls, of, *words, rows=None,
              cluster="unit", weights=None, by="unit", **groups):
        rows = rows or trial()
        others = list(assignments(rows, of, by, **groups))
        plain = Refitting(rows, others, focus, controls, cluster, weights)
        for option, name in {"by": by, "weights": weights, **groups}.items():
            words += (f"--{option}", name) if name else ()
        fit = self.fit(self.data(rows), formula, "--assignment", of,
                       "--estimators", "RI,RI-beta", "--alpha", 0.2, *words)
        self.assertEqual(fit["assignment"]["distinct"], len(others))
        count = len(fit["focus"])
        for method in METHODS:
            result = fit["estimators"][method]
            self.assertEqual(result["draws"], len(others))
            for j, (p, ends) in enumerate(zip(result["p"], result["ci"])):
                if p is None:
                    continue
                unit = [float(k == j) for k in range(count)]

                def p_at(null):
                    return plain.p(method, [null * a for a in unit], [unit])
                self.assert_close(p, p_at(0))
                for end, side in zip(ends, (-1, 1)):
                    if end is None:
                        self.assertGreater(p_at(side * 1e5), 0.2)
                        continue
                    self.assertGreater(p_at(end - side * 1e-6), 0.2)
                    for beyond in (1e-6, 0.1, 10):
                        self.assertLessEqual(p_at(end + side * beyond), 0.2)
        return fit, plain

    def test_rows_with_a_discrete_outcome_and_its_ties(self):
        rows = [{"y": y, "d": int(i < 3)}
                for i, y in enumerate([3, 1, 2, 0, 1, 0, 0, 2])]
        self.check("y ~ d", lambda r: [r["d"]], lambda r: [1], "d", rows=rows,
                   by=None, cluster=None)

    def test_histories_with_effects_weights_and_strata(self):
        for more in ({}, {"weights": "pop"}, {"strata": "block"}):
            self.check("y ~ d + x | unit + year", lambda r: [r["d"]],
                       lambda r: [r["x"], *effects(r)], "d", time="year",
                       **more)

    def test_other_clusters_than_the_units(self):
        self.check("y ~ d + x", lambda r: [r["d"]], lambda r: [1, r["x"]], "d",
                   "--cluster", "year", cluster="year", time="year")

    def test_controls_that_use_the_assignment_are_rebuilt(self):
        self.check("y ~ treat * after + treat:x",
                   lambda r: [r["treat"] * r["after"]],
                   lambda r: [1, r["treat"], r["after"], r["treat"] * r["x"]],
                   "treat", "--focus", "treat:after", weights="pop")
        self.check("y ~ treat:x | treat^after",
                   lambda r: [r["treat"] * r["x"]],
                   lambda r: [1, r["treat"], r["after"],
                              r["treat"] * r["after"]], "treat")

    def test_a_treatment_that_the_formula_derives(self):
        self.check("y ~ I(year >= start) | unit + year",
                   lambda r: [r["year"] >= r["start"]], effects, "start")
        self.check("y ~ I(dose^2) + dose", lambda r: [r["dose"] ** 2],
                   lambda r: [1, r["dose"]], "dose")
        mean = 3.25 / 7
        self.check("y ~ I((dose - mean(dose)) * x) + x",
                   lambda r: [(r["dose"] - mean) * r["x"]],
                   lambda r: [1, r["x"]], "dose")

    def test_an_event_study_keeps_its_baseline(self):
        def periods(r):
            return [r["dose"] * (r["year"] == year) for year in (1, 2, 3)]
        fit, _ = self.check("y ~ i(year, dose) | unit + year", periods,
                            effects, "dose")
        self.assertEqual(fit["dropped_focus"], ["year::4:dose"])

    def test_arms_and_hypotheses(self):
        fit, plain = self.check(
            "y ~ arm + x", lambda r: [r["arm"] == "b", r["arm"] == "c"],
            lambda r: [1, r["x"]], "arm", "--test", "armb - armc = 0.5",
            "--test", "armb = 0.3, armc = -0.1")
        for method in METHODS:
            one, both = (test["estimators"][method] for test in fit["tests"])
            self.assert_close(one["p"][0],
                              plain.p(method, [0.25, -0.25], [[1, -1]]))
            self.assert_close(both["wald"]["p"],
                              plain.p(method, [0.3, -0.1], [[1, 0], [0, 1]]))

    def test_a_coefficient_that_is_not_assigned_has_no_answer(self):
        fit, _ = self.check("y ~ treat + x", lambda r: [r["treat"], r["x"]],
                            lambda r: [1], "treat", "--focus", "treat,x")
        self.assertEqual(fit["estimators"]["RI"]["status"], "partial")
        self.assertIn("only terms that use", fit["estimators"]["RI"]["reason"])

    def test_an_assignment_that_a_control_explains_counts_as_extreme(self):
        fit, _ = self.check("y ~ treat + block", lambda r: [r["treat"]],
                            lambda r: [1, r["block"]], "treat")
        self.assertIn("1 of the 35 assignments do not identify",
                      " ".join(fit["warnings"]))

    def test_extreme_scales_change_nothing(self):
        words = ["y ~ dose + x | year", "--assignment", "dose", "--by", "unit",
                 "--weights", "pop", "--estimators", "RI,RI-beta"]
        for seed in range(4):
            rows = trial(seed=seed)
            scale = 10.0 ** (60 * seed - 90)
            scaled = [{**r, "y": (r["y"] + 1e4) * scale, "pop": r["pop"] * 1e9,
                       "dose": (r["dose"] + 100) * 1e-7} for r in rows]
            plain = self.results(rows, *words)
            other = self.results(scaled, *words)
            for method in METHODS:
                self.assertEqual(other[method]["p"], plain[method]["p"])
                self.assert_same(
                    [end and end / scale * 1e-7
                     for end in other[method]["ci"][0]],
                    plain[method]["ci"][0])


class Drawn(ClusteredTest):
    WORDS = ("y ~ d | unit + year", "--assignment", "d", "--by", "unit",
             "--time", "year")

    def test_random_draws_come_near_the_enumeration(self):
        rows = trial((2, 3, 3, 4) + (NEVER,) * 12)
        for more, count in ([], 21840), (["--strata", "block"], 3136):
            whole, drawn, again = (
                self.results(rows, *self.WORDS, *more, "--bootstrap-draws",
                             draws, "--seed", seed)
                for draws, seed in ((count, 1), (2999, 1), (2999, 2)))
            self.assertEqual(list(whole)[-2:], list(METHODS))
            for method in METHODS:
                self.assertEqual(whole[method]["draws"], count)
                exact, p = whole[method]["p"][0], drawn[method]["p"][0]
                self.assert_close(3000 * p, round(3000 * p))
                self.assertLess(abs(p - exact),
                                4 * math.sqrt(exact / 3000) + 1 / 3000)
                self.assertNotEqual(again[method]["ci"], drawn[method]["ci"])

    def test_it_warns_when_it_cannot_reject(self):
        for units, warns in (19, True), (20, False):
            fit = self.fit(self.data(trial((3,) + (NEVER,) * (units - 1))),
                           *self.WORDS, "--estimators", "RI-beta")
            self.assertEqual(
                "no p-value is below 0.0526" in " ".join(fit["warnings"]),
                warns)
            self.assertEqual(None in fit["estimators"]["RI-beta"]["ci"][0],
                             warns)

    def test_what_cannot_be_exchanged_is_refused(self):
        fit = ["fit", self.data(trial()), "y ~ d + x"]
        assigned = [*fit, "--assignment", "d"]
        self.refused([*assigned, "--by", "unit"], "varies within unit 'u0'",
                     "'time'")
        self.refused([*assigned, "--by", "block", "--time", "year"],
                     "varies within block '0' at year")
        self.refused([*fit[:2], "y ~ treat", "--assignment", "treat", "--by",
                      "unit", "--strata", "after"], "more than one stratum")
        self.refused([*assigned, "--strata", "unit^year"], "no other assign")
        self.refused([*assigned, "--time", "year"], "--by")
        self.refused([*assigned, "--by", "unt"], "did you mean 'unit'")
        self.refused([*assigned, "--focus", "x"], "does not use the assign")
        self.refused([*fit, "--assignment", "treat"], "no regressor uses")
        self.refused([*fit, "--by", "unit"], "--assignment")
        self.refused([*fit, "--estimators", "RI"], "--assignment")
        rows = [{**row, "y": ""} if (row["unit"], row["year"]) == ("u3", 2)
                else row for row in trial()]
        self.refused(["fit", self.data(rows), *self.WORDS],
                     "cannot be exchanged", "year '2'", "unit 'u3' has none")


class Studies(ClusteredTest):
    DESIGN = {
        "type": "custom", "n": 60,
        "variables": [
            {"name": "unit", "value": "floor((i - 1) / 3)"},
            {"name": "t", "value": "rank(i)", "within": "unit"},
            {"name": "treat", "value": "rank(uniform()) <= 3", "per": "unit"},
            {"name": "d", "value": "treat * (t > 1)"},
            {"name": "y", "value": "2 * d + exp(2 * normal())"}],
        "formula": "y ~ d | unit + t", "truth": {"d": 2},
        "assignment": {"of": "d", "by": "unit", "time": "t"}}

    def test_they_are_exact_and_do_not_depend_on_the_threads(self):
        config = self.write("a.json", {
            "design": self.DESIGN, "replications": 3000, "alpha": 0.1,
            "estimators": [{"name": name, "draws": 19} for name in METHODS]})
        summary = self.summary(config, "a", "--threads", 2)
        self.assertEqual(self.summary(config, "b", "--threads", 1), summary)
        for row in rows_of(summary):
            self.assertLess(abs(float(row["rejection_rate"]) - 0.1), 0.02)

    def test_a_draw_gives_its_numbers_again_in_fit(self):
        config = self.write("a.json", {"design": self.DESIGN,
                                       "replications": 1})
        rows = rows_of(self.summary(config, "a"))
        self.assertEqual([row["estimator"] for row in rows[-2:]],
                         list(METHODS))
        done = self.mcsim("draw", config)
        self.write("data.csv", done.stdout)
        options = done.stderr.split("--focus d")[1].split()
        low, high = self.fit("data.csv", "y ~ d | unit + t", *options)[
            "estimators"]["RI"]["ci"][0]
        self.assert_close(high - low, float(rows[-2]["ci_width"]), 1e-5)
        stated = json.loads(self.read("a/run.json"))["config"]
        self.assertEqual(stated["design"]["assignment"],
                         self.DESIGN["assignment"])

    def test_a_case_may_set_the_assignment(self):
        config = self.write("a.json", {
            "design": self.DESIGN, "estimators": ["RI"], "replications": 5,
            "grid": {"how": {"units": {}, "none": {"assignment": None},
                             "rows": {"assignment": {"of": "d"}}}}})
        rows = rows_of(self.summary(config, "a"))
        widths = [row["ci_width"] for row in rows]
        self.assertEqual(widths[1], "")
        self.assertNotEqual(widths[0], widths[2])

    def test_a_configs_own_names_win(self):
        design = {"type": "custom", "n": 30, "formula": "y ~ x",
                  "truth": {"x": 0}, "variables": [
                      {"name": "x", "value": "normal() * assignment"},
                      {"name": "y", "value": "normal()"}]}
        config = self.write("a.json", {
            "design": design, "replications": 5,
            "grid": {"assignment": {"1": {}, "2": {}}},
            "estimators": [{"name": "RI", "as": "HC1"}]})
        self.assertEqual(len(rows_of(self.summary(config, "a"))), 2)

    def test_faults_name_their_key(self):
        for assignment, message in (
                ({"of": "d", "by": "unit"}, "varies within unit"),
                ({"by": "unit"}, "design.assignment.of"),
                ({"of": "d", "unit": "unit"}, "design.assignment.unit"),
                (None, '"assignment": {"of": "d"}')):
            self.refused([self.write("a.json", {
                "design": {**self.DESIGN, "assignment": assignment},
                "estimators": ["RI"]})], message)
