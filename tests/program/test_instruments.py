"""fit with instruments."""

import json
import random

from clustered_data import ClusteredTest
from harness import ROOT, rows_of

CASES = ROOT / "tests/data/cases/instruments"
JUDGES = [CASES / "judges.csv", "y ~ w | court | x ~ factor(judge)"]


def one_instrument(strength, rows=300):
    rng = random.Random(1)
    draws = ([rng.gauss(0, 1) for _ in range(4)] for _ in range(rows))
    return [{"y": strength * z + 2 * v + u, "x": strength * z + v, "z": z,
             "w": w, "twice": 2 * w} for z, v, u, w in draws]


class Cases(ClusteredTest):
    def test_every_figure_matches(self):
        cases = json.loads((CASES / "expected.json").read_text())
        self.assertEqual(len(cases), 7)
        for name, case in cases.items():
            words = [word for key in ("cluster", "weights") if case[key]
                     for word in (f"--{key}", case[key])]
            fit = self.fit(CASES / case["file"], case["formula"], *words,
                           "--estimators", ",".join(case["estimators"]))
            found = fit["instruments"]
            self.assertEqual(found["rank"], case["instruments_rank"])
            self.assert_same(found["first_stage_f"], case["first_stage"]["f"])
            self.assert_same([found["effective_f"]],
                             case["first_stage"].get("effective_f", [None]))
            for estimator, expected in case["estimators"].items():
                with self.subTest(case=name, estimator=estimator):
                    result = fit["estimators"][estimator]
                    self.assertEqual(result["status"],
                                     "ok" if expected else "undefined")
                    for key, value in (expected or {}).items():
                        self.assert_same(result.get(key, fit.get(key)), value)


class Fit(ClusteredTest):
    def test_each_default_method_has_its_own_estimate(self):
        rows = rows_of(self.mcsim("fit", *JUDGES, "--format", "csv").stdout)
        self.assertEqual([(row["estimator"], row["estimate"][:5])
                          for row in rows],
                         [("OLS", "0.962"), ("2SLS", "0.485"),
                          ("UJIVE", "0.379"), ("LIML", "0.400"), ("AR", "")])
        self.assertEqual(
            list(self.fit(*JUDGES, "--cluster", "day")["estimators"]),
            ["OLS", "2SLS", "UJIVE", "AR"])

    def test_it_says_which_method_to_trust(self):
        def said(strength):
            return self.mcsim("fit", self.data(one_instrument(strength)),
                              "y ~ w | x ~ z").stderr
        self.assertEqual(said(1), "")
        self.assertRegex(said(0.02), "are weak.*Trust AR")
        self.assertIn("its set is unbounded", said(0.02))
        self.assertRegex(self.mcsim("fit", *JUDGES).stderr,
                         "are many.*Trust UJIVE")

    def test_a_wild_standard_error_leaves_the_others_their_digits(self):
        text = self.mcsim("fit", CASES / "lone_judges.csv",
                          "y ~ w | court | x ~ judge").stdout
        self.assertRegex(text, r"UJIVE +-64\.\d+ +2288\.")
        self.assertRegex(text, r"OLS +0\.\d{4} +0\.\d{4} ")

    def test_lone_rows_are_counted_and_a_lone_cluster_is_named(self):
        fit = self.fit(CASES / "lone_judges.csv", JUDGES[1])
        self.assertEqual((fit["n"], fit["instruments"]["lone_rows"]), (180, 4))
        nested = self.fit(*JUDGES, "--cluster", "court")["estimators"]
        self.assertIn("cluster '0' alone", nested["UJIVE"]["reason"])

    def test_judges_may_be_text_and_have_missing_values(self):
        rows = rows_of(JUDGES[0].read_text())
        expected = self.results(rows[1:], JUDGES[1])
        for row in rows:
            row["judge"] = "judge " + row["judge"]
        rows[0]["judge"] = ""
        for formula in ("y ~ w | court | x ~ judge",
                        "y ~ w + factor(court) | x ~ judge"):
            found = self.results(rows, formula)
            for name in ("2SLS", "UJIVE", "LIML"):
                self.assert_same(found[name]["se"], expected[name]["se"])

    def test_many_judges_are_not_expanded(self):
        rng = random.Random(2)
        # As dense dummies, they would take 115 GB.
        rows = [{"x": i // 4 % 2 + rng.random(), "y": rng.random(),
                 "judge": i // 4, "court": i // 8} for i in range(240_000)]
        fit = self.fit(self.data(rows), "y ~ 1 | court | x ~ factor(judge)",
                       "--estimators", "2SLS,UJIVE,LIML")
        self.assertEqual(fit["instruments"]["rank"], 30_000)
        self.assertLess(abs(fit["estimators"]["UJIVE"]["estimate"][0]), 0.01)

    def test_an_exogenous_focus_and_hypotheses(self):
        words = [self.data(one_instrument(1)), "y ~ w | x ~ z"]
        both = self.fit(*words, "--focus", "w", "--test", "x - w = 1")
        self.assertEqual(both["focus"], ["w", "x"])
        alone = self.fit(*words)["estimators"]
        for name in ("2SLS", "UJIVE"):
            self.assert_same(both["estimators"][name]["se"][1],
                             alone[name]["se"][0])
        test = both["tests"][0]["estimators"]
        self.assertEqual([test[name]["status"] for name in ("2SLS", "UJIVE")],
                         ["ok", "undefined"])

    def test_a_table_sets_least_squares_beside_two_stages(self):
        text = self.mcsim("fit", JUDGES[0], "y ~ x + w | court", JUDGES[1],
                          "--estimators", "HC3,UJIVE").stdout
        for line in (r"x +0\.962 +0\.380", r"Effective F +11\.6",
                     r"Instruments +18", r"Method +HC3 +UJIVE"):
            self.assertRegex(text, line)

    def test_what_cannot_be_fitted_is_refused(self):
        data = self.data(one_instrument(1))
        for words, *parts in (
                (["y ~ w | x ~ twice"], "instrument", "controls"),
                (["y ~ 1 | x + w ~ z"], "instrument", "endogenous"),
                (["y ~ x + w | x ~ z"], "'x'", "control"),
                (["y ~ w | x ~ z + x"], "'x'", "instrument"),
                (["y ~ w | x ~ zz"], "'zz'"),
                (["y ~ w | x ~ z", "--estimators", "HCA"], "use 2SLS"),
                (["y ~ x", "--estimators", "UJIVE"], "y ~ w | x ~ z"),
                (["y ~ w | x ~ z", "--assignment", "z"], "least squares")):
            with self.subTest(words=words):
                self.refused(["fit", data, *words], *parts)
