"""Hypotheses, subsets and partly defined results in fit and audit."""

import math
import random

from clustered_data import ClusteredTest, panel
from harness import rows_of

EVENT_STUDY = "y ~ i(event, ref = -1) | state + year"


def event_study():
    """State 0 is treated a year late, so it alone shows the first period."""
    rng = random.Random(2)
    return [{"y": rng.gauss(0, 1), "state": state, "year": year,
             "event": min(year - 7 - (state == 0), 6) if state < 12 else -1}
            for state in range(30) for year in range(15)]


class Hypotheses(ClusteredTest):
    def test_a_combination_is_a_coefficient_of_the_model_rewritten(self):
        data = self.data(panel(12))
        words = ["--cluster", "state", "--weights", "pop", "--estimators",
                 "CR1,CR2,CR3,WCR,WCR-S,PAIRS,PAIRS-SE"]
        test = self.fit(data, "y ~ x + z | year", *words,
                        "--test", "x - z = 0.25")["tests"][0]
        # y - x / 4 = (b1 - b2 - 1 / 4) x + b2 (x + z)
        other = self.fit(data, "I(y - x / 4) ~ x + I(x + z) | year", *words)
        self.assertEqual(test["hypothesis"], "x - z = 0.25")
        self.assert_close(test["estimate"][0], other["estimate"][0] + 0.25)
        for name, result in other["estimators"].items():
            with self.subTest(name):
                ours = test["estimators"][name]
                self.assert_close(ours["p"][0], result["p"][0], 1e-7)
                for end, expected in zip(ours["ci"][0], result["ci"][0]):
                    self.assert_close(end, expected + 0.25, 1e-6)

    def test_several_keep_their_order_and_join_the_focus(self):
        data = self.data(panel())
        texts = ["z = 0, `year` = 1", "x = z"]
        fit = self.fit(data, "y ~ x + z + year + pop", "--cluster", "state",
                       "--test", texts[0], "--test", texts[1])
        self.assertEqual([test["hypothesis"] for test in fit["tests"]], texts)
        self.assertEqual(fit["focus"], ["x", "z", "year"])
        self.assertNotIn("wald", fit["estimators"]["WCR-S"])
        other = self.fit(data, "I(y - year) ~ z + year + x + pop", "--focus",
                         "z,year", "--cluster", "state")
        joint = fit["tests"][0]["estimators"]
        self.assertEqual(joint["WCR-S"]["wald"]["p"], 1 / 10000)
        for name in ("CR1", "CR2", "CR3"):
            for key in ("statistic", "denominator_dof", "p"):
                self.assert_close(joint[name]["wald"][key],
                                  other["estimators"][name]["wald"][key], 1e-6)

    def test_faults_are_named(self):
        words = ["fit", self.data(panel()), "y ~ x + z", "--test"]
        for text, part in (("x * z = 0", "not linear"),
                           ("x / z = 2", "not linear"),
                           ("1 = 2", "names no coefficient"),
                           ("x - x = 0", "names no coefficient"),
                           ("q = 0", "no coefficient 'q'"),
                           ("x = z, x = 1, z = 0", "contradicts itself"),
                           ("x > 0", "two-sided")):
            with self.subTest(text):
                self.refused([*words, text], text, part)

    def test_an_audit_tests_a_hypothesis_that_its_draws_make_true(self):
        done = self.mcsim(
            "audit", self.data(panel()), "y ~ x + z", "--cluster", "state",
            "--estimators", "CR2,WCR(draws = 99)", "--test", "x - z = 100",
            "--test", "x = 100, z = 0", "--replications", 400, "--out", "out")
        self.assertIn("whatever its right side is",
                      " ".join(done.stdout.split()))
        rows = [row for row in rows_of(self.read("out/summary.csv"))
                if "100" in row["coefficient"]]
        self.assertEqual(len(rows), 2 * 2 * 7)
        for row in rows:
            self.assert_close(float(row["rejection_rate"]), 0.05,
                              floor=4.5 * math.sqrt(0.05 * 0.95 / 400))


class ManyCoefficients(ClusteredTest):
    def setUp(self):
        super().setUp()
        self.words = [self.data(event_study()), EVENT_STUDY, "--cluster",
                      "state", "--estimators", "CR1,CR2,CR3,WCR-S"]

    def test_one_undefined_coefficient_leaves_the_others(self):
        fit = self.fit(*self.words, "--test", "`event::-3` = `event::-2`",
                       "--test", "`event::-8` = `event::-2`")
        self.assertEqual(len(fit["focus"]), 14)
        alone = self.fit(*self.words, "--focus", fit["focus"][3])
        for name in ("CR2", "CR3", "WCR-S"):
            result = fit["estimators"][name]
            self.assertEqual(result["status"], "partial")
            self.assertEqual([p is None for p in result["p"]],
                             [True] + [False] * 13)
            self.assert_close(result["p"][3],
                              alone["estimators"][name]["p"][0], 1e-7)
            self.assertEqual([test["estimators"][name]["status"]
                              for test in fit["tests"]], ["ok", "undefined"])

    def test_a_method_is_judged_by_the_coefficients_that_it_answers(self):
        fit = self.fit(*self.words[:-1], "LCOCc")
        counts = fit["clusters"][0]["effective"]
        self.assertLess(counts[0], 2)
        self.assertIn(f"here they count as {min(counts[1:]):.1f}.",
                      fit["warnings"][-1])

    def test_they_print_as_one_table(self):
        lines = self.mcsim("fit", *self.words).stdout.splitlines()
        self.assertLess(len(lines), 70)
        self.assertEqual(sum(line.startswith("event::") for line in lines), 14)

    def test_keep_and_drop_narrow_the_focus(self):
        fit = self.fit(*self.words, "--keep", "::-", "--drop", "[4-8]$")
        self.assertEqual(fit["focus"], ["event::-3", "event::-2"])
        self.assertEqual(fit["estimators"]["CR2"]["status"], "ok")
        self.refused(["fit", *self.words, "--keep", "nothing"], "--keep")
        self.refused(["fit", *self.words, "--drop", "("], "regular expression")


class Arguments(ClusteredTest):
    def test_one_fit_compares_levels_of_clustering(self):
        data = self.data(panel())
        names = ["CR1", "CR2", "WCR", "PAIRS"]
        own = [f"{name}(cluster = unit)" for name in names]
        both = self.fit(data, "y ~ x | unit", "--cluster", "state",
                        "--estimators", ",".join(names + own))["estimators"]
        for level, labels in (("state", names), ("unit", own)):
            alone = self.fit(data, "y ~ x | unit", "--cluster", level,
                             "--estimators", ",".join(names))["estimators"]
            for name, label in zip(names, labels):
                self.assert_close(both[label]["ci"][0][0],
                                  alone[name]["ci"][0][0], 1e-8)

    def test_webbs_signs_are_suggested_below_twelve_clusters(self):
        for states, estimator, suggested in (
                (11, "WCR", True), (12, "WCR", False),
                (11, "WCR(signs = webb)", False)):
            done = self.mcsim("fit", self.data(panel(states)), "y ~ x",
                              "--cluster", "state", "--estimators", estimator)
            self.assertEqual("signs = webb" in done.stderr, suggested)

    def test_faults_are_named(self):
        words = ["fit", self.data(panel()), "y ~ x", "--cluster", "state",
                 "--estimators"]
        for text, part in (("WCR(signs = web)", "webb"),
                           ("WCR(sign = webb)", "did you mean 'signs'"),
                           ("WCR(draws = 0)", "draws"),
                           ("CR1(cluster = county)", "county"),
                           ("HC1(cluster = unit)", "ignores clusters"),
                           ("CR1(negative = fallback)", "fallback"),
                           ("CR1(cluster = unit", "not closed")):
            with self.subTest(text):
                self.refused([*words, text], part)

    def test_a_subset_is_the_fit_of_those_rows(self):
        rows = panel()
        words = ["y ~ x | year", "--cluster", "state", "--estimators", "CR2"]
        part = self.fit(self.data(rows), *words, "--subset",
                        "year > 0 & state != 's3'")
        kept = [row for row in rows if row["year"] and row["state"] != "s3"]
        self.assertEqual(part["subset"]["rows_outside"], 240 - len(kept))
        self.assertEqual(part["estimators"],
                         self.fit(self.data(kept), *words)["estimators"])
        for text, part in (("pop", "true or false"), ("yaer > 0", "'year'"),
                           ("year > 9", "subset")):
            self.refused(["fit", "data.csv", *words, "--subset", text], part)
