"""fit and audit with clusters, weights and the bootstraps."""

import json
import random
import shlex

from clustered_data import ClusteredTest, panel
from harness import ROOT, rows_of

CASES = ROOT / "tests/data/cases/clustered"
DEFAULTS = ["CR1", "CR2", "CR3", "LCOCc", "CRK", "WCR-S"]


class Cases(ClusteredTest):
    def test_every_figure_matches(self):
        cases = json.loads((CASES / "expected.json").read_text())
        self.assertEqual(len(cases), 6)
        for name, case in cases.items():
            fit = self.fit(
                CASES / f"{name}.csv", case["formula"],
                "--focus", ",".join(case["focus"]),
                "--cluster", ",".join(case["cluster"]),
                "--estimators", ",".join(case["estimators"]),
                *(["--weights", case["weights"]] if case["weights"] else []))
            self.assert_same(fit["estimate"], case["estimate"])
            for estimator, expected in case["estimators"].items():
                with self.subTest(case=name, estimator=estimator):
                    self.check(fit["estimators"][estimator], expected)

    def check(self, result, expected):
        self.assertEqual(result["status"], "ok" if expected else "undefined")
        for key, value in (expected or {}).items():
            self.assert_same(
                result["wald"]["p"] if key == "joint_p" else result.get(key),
                value)


class Fit(ClusteredTest):
    def test_the_defaults_and_all_depend_on_the_clusters(self):
        rows = panel()
        clustered = ["y ~ x", "--cluster", "state"]
        self.assertEqual(list(self.results(rows, *clustered)), DEFAULTS)
        self.assertEqual(
            list(self.results(rows, *clustered, "--estimators", "all")),
            ["CR0", "CR1", "CR1-full", "CR2", "CR3", "LCOC", "LCOCc", "CRK",
             "WCR", "WCR-S"])
        plain = self.results(rows, "y ~ x", "--estimators", "all")
        self.assertEqual(len(plain), 16)
        self.assertEqual(len(self.results(rows, "y ~ x", "--weights", "pop")),
                         9)

    def test_what_it_says_of_the_clusters(self):
        rows = panel()[:-1]
        for row in rows[42:48]:
            row["x"] *= 40
        words = [self.data(rows), "y ~ x", "--cluster", "state"]
        fit = self.fit(*words)
        clusters = fit["clusters"][0]
        self.assertEqual((clusters["name"], clusters["count"]), ("state", 40))
        self.assertEqual(clusters["sizes"], {"min": 5, "median": 6, "max": 6})
        self.assertLess(clusters["effective"][0], 2)
        self.assertEqual(clusters["most_influential"][0]["cluster"], "s7")
        change = clusters["largest_change"][0]
        others = [row for row in rows if row["state"] != change["cluster"]]
        self.assert_close(
            change["estimate_without"],
            self.fit(self.data(others, "less.csv"), "y ~ x")["estimate"][0])
        done = self.mcsim("fit", *words)
        for part in ("Clusters: 40 of state, with 5 to 6 rows",
                     "Effective number", "most influential is 's7'"):
            self.assertIn(part, " ".join(done.stdout.split()))
        self.assertIn("Few clusters carry", done.stderr)
        self.assertIn("LCOCc, CRK: the theory is for many", done.stderr)

    def test_warnings_come_only_where_theory_is_lacking(self):
        data = self.data(panel(states=100))
        self.assertEqual(self.fit(data, "y ~ x | unit + year", "--cluster",
                                  "state")["warnings"], [])
        rows = panel(states=100)
        for number, row in enumerate(rows):
            row["year"] = number % 149
        [warning] = self.fit(self.data(rows), "y ~ x | year", "--cluster",
                             "state")["warnings"]
        self.assertIn("CR1, CR2, CR3, WCR-S: the theory is for few", warning)
        [warning] = self.fit(self.data(panel(90, 4, 8)), "y ~ z", "--cluster",
                             "state")["warnings"]
        self.assertIn("CRK: the theory is for small clusters", warning)

    def test_the_level_troubles_lcoc_unless_effects_are_nested(self):
        rows = panel(states=100)
        for row in rows:
            row["y"] += 100
        words = ["--cluster", "state", "--estimators", "LCOC"]
        [warning] = self.fit(self.data(rows), "y ~ z", *words)["warnings"]
        self.assertIn("makes LCOC noisy. Use LCOCc", warning)
        self.assertEqual(
            self.fit("data.csv", "y ~ z | unit", *words)["warnings"], [])

    def test_one_model_has_one_cr1(self):
        rows = panel()
        words = ["--cluster", "state", "--estimators", "CR1,CR1-full"]
        expected = self.results(rows, "y ~ x | unit + year", *words)
        self.assertLess(expected["CR1"]["se"][0],
                        0.9 * expected["CR1-full"]["se"][0])
        for formula in ("y ~ x + factor(unit) + factor(year)",
                        "y ~ x + factor(unit) | year",
                        "y ~ x + i(unit, ref = 3) + i(year)",
                        "y ~ x + state + factor(unit) + factor(year) - 1",
                        "y ~ x | year + state + unit"):
            self.assert_same(self.results(rows, formula, *words), expected)

    def test_columns_combine_and_rows_may_come_in_any_order(self):
        rows = panel()
        for row in rows:
            row["both"] = f"{row['state']}^{row['year']}"
        expected = self.results(rows, "y ~ x + year", "--cluster", "both")
        random.Random(2).shuffle(rows)
        self.assert_same(self.results(rows, "y ~ x + year", "--cluster",
                                      "both"), expected)
        # Its labels sort otherwise, so its bootstrap has other signs.
        combined = self.results(rows, "y ~ x + year", "--cluster",
                                "state ^ year")
        for name in DEFAULTS[:-1]:
            self.assert_same(combined[name], expected[name])

    def test_a_regressor_may_be_the_cluster_too(self):
        rows = panel()
        for row in rows:
            row["copy"] = row["unit"]
        self.assert_same(
            self.results(rows, "y ~ x + unit", "--cluster", "unit"),
            self.results(rows, "y ~ x + unit", "--cluster", "copy"))

    def test_missing_and_weightless_rows_are_dropped_and_counted(self):
        rows = panel()
        rows[0]["state"] = rows[1]["state"] = ""
        rows[2]["pop"] = "NA"
        for row in rows[6:12]:
            row["pop"] = 0
        words = ["y ~ x", "--cluster", "state", "--weights", "pop"]
        fit = self.fit(self.data(rows), *words)
        self.assertEqual((fit["n"], fit["clusters"][0]["count"]), (231, 39))
        self.assertEqual(fit["missing"], {"pop": 1, "state": 2})
        self.assertEqual(fit["weights"], {"name": "pop", "zero_rows": 6})
        self.assertIn("6 dropped for a weight of zero, 3 dropped for missing",
                      self.mcsim("fit", "data.csv", *words).stdout)
        self.assert_same(fit["estimators"],
                         self.results(rows[3:6] + rows[12:], *words))

    def test_faults_are_refused(self):
        rows = panel()
        for row in rows:
            row.update(one=1, debt=-row["unit"] if row["unit"] == 2 else 1)
        start = ["fit", self.data(rows), "y ~ x"]
        for words, part in (
                ("--cluster one", "one cluster"),
                ("--cluster state,one", "one cluster"),
                ("--cluster stat", "did you mean 'state'"),
                ("--cluster state+year", "a^b"),
                ("--cluster state,year,unit", "one or two"),
                ("--cluster state,state", "twice"),
                ("--cluster ''", "empty"),
                ("--weights debt", "row 7 is -2"),
                ("--weights state", "hold text"),
                ("--weights 1/pop", "one column"),
                ("--estimators HC1,CR2", "--cluster"),
                ("--bootstrap-draws 0", "--bootstrap-draws"),
                ("--seed x", "--seed")):
            with self.subTest(words):
                self.refused(start + shlex.split(words), part)

    def test_an_unclustered_estimator_is_marked(self):
        words = ["fit", self.data(panel()), "y ~ x", "--cluster", "state",
                 "--estimators", "HC1,CR1"]
        results = self.fit(*words[1:])["estimators"]
        self.assertTrue(results["HC1"].pop("ignores_clusters"))
        self.assertNotIn("ignores_clusters", results["CR1"])
        self.assertEqual(results["HC1"],
                         self.results(panel(), "y ~ x")["HC1"])
        for form in ("text", "markdown", "latex"):
            self.assertIn("ignores the clusters",
                          self.mcsim(*words, "--format", form).stdout)
        table = rows_of(self.mcsim(*words, "--format", "csv").stdout)
        self.assertEqual([row["ignores_clusters"] for row in table],
                         ["TRUE", "FALSE"])

    def test_what_cannot_be_computed_says_why(self):
        fit = self.fit(CASES / "one_treated_cluster.csv", "y ~ treated + w",
                       "--cluster", "c")["estimators"]
        self.assertEqual(fit["CR1"]["status"], "ok")
        for name in DEFAULTS[1:]:
            self.assertIn("'treated' is not identified without cluster '3'",
                          fit[name]["reason"])
        for sizes, part in (((2100, 2, 3), "12600 rows are past the limit"),
                            ((4, 30, 25), "clusters are too large")):
            results = self.results(panel(*sizes), "y ~ x", "--cluster",
                                   "state", "--bootstrap-draws", 99)
            self.assertIn(part, results.pop("CRK")["reason"])
            self.assertEqual({one["status"] for one in results.values()},
                             {"ok"})

    def test_a_negative_two_way_variance_is_not_repaired(self):
        rows = [{"y": (-1) ** (a + b) + a / 100, "a": a, "b": b}
                for a in range(4) for b in range(4)]
        results = self.results(rows, "y ~ 1", "--focus", "(Intercept)",
                               "--cluster", "a,b")
        self.assertEqual(results["CR1"]["status"], "negative")
        self.assertEqual(results["CR1"]["se"], [None])
        self.assertIn("no two-way version", results["CR2"]["reason"])

    def test_joint_tests_name_their_reference(self):
        words = [self.data(panel()), "y ~ x + z", "--focus", "x,z",
                 "--cluster", "state"]
        results = self.fit(*words)["estimators"]
        self.assertEqual(results["CR1"]["wald"]["denominator_dof"], 39)
        self.assert_close(results["CR1"]["wald"]["f"],
                          results["CR1"]["wald"]["statistic"] / 2)
        self.assertNotIn("denominator_dof", results["LCOCc"]["wald"])
        self.assertEqual(set(results["WCR-S"]), {"status", "ci", "p", "draws"})
        table = rows_of(self.mcsim("fit", *words, "--format", "csv").stdout)
        joint = [row for row in table if row["coefficient"] == "(joint)"]
        self.assertEqual([row["estimator"] for row in joint], DEFAULTS[:-1])
        self.assertEqual(joint[0]["denominator_dof"], "39")
        few = self.results(panel(states=2), *words[1:])["CR1"]
        self.assertEqual((few["status"], few["wald"]["p"]), ("ok", None))
        self.assertIn("singular", few["wald"]["reason"])

    def test_the_bootstrap_follows_its_seed_and_its_draws(self):
        def bootstrap(*words):
            return self.results(panel(), "y ~ z", "--estimators", "WCR",
                                *words)["WCR"]
        first = bootstrap()
        self.assertEqual(first, bootstrap("--seed", 1))
        self.assertEqual(first["draws"], 9999)
        self.assertNotEqual(first["ci"], bootstrap("--seed", 2)["ci"])
        p = bootstrap("--bootstrap-draws", 24)["p"][0]
        self.assert_close(25 * p, round(25 * p))

    def test_too_few_clusters_give_an_unbounded_interval(self):
        words = [self.data(panel(states=5)), "y ~ x", "--cluster", "state",
                 "--estimators", "WCR"]
        fit = self.fit(*words)
        self.assertEqual(fit["estimators"]["WCR"]["ci"], [[None, None]])
        self.assertEqual(fit["estimators"]["WCR"]["draws"], 32)
        self.assertIn("no p-value is below 0.0625", fit["warnings"][-1])
        self.assertIn("[-Inf, Inf]", self.mcsim("fit", *words).stdout)
        self.assertIn(",-Inf,Inf,",
                      self.mcsim("fit", *words, "--format", "csv").stdout)
        self.assertNotIn(None, self.fit(*words, "--alpha", 0.1)
                         ["estimators"]["WCR"]["ci"][0])


class Audit(ClusteredTest):
    def audit(self, out, *words):
        done = self.mcsim("audit", "data.csv", "y ~ x", "--out", out,
                          "--no-figures", *words)
        return done, rows_of(self.read(f"{out}/summary.csv"))

    def test_errors_are_correlated_in_the_users_clusters(self):
        self.data(panel(states=60))
        done, rows = self.audit("out", "--cluster", "state", "--estimators",
                                "HC1,CR2", "--replications", 1000)
        rates = {(row["errors"], row["estimator"]):
                 float(row["rejection_rate"]) for row in rows}
        for pattern in ("independent", "shock", "serial", "slopes", "rising",
                        "falling"):
            self.assertLess(abs(rates[pattern, "CR2"] - 0.05), 0.035)
            self.assertEqual(rates[pattern, "HC1"] > 0.1,
                             pattern != "independent")
        self.assertEqual(len(rates), 14)
        self.assertIn("Ignoring the clusters: HC1.", done.stdout)

    def test_weights_are_both_right_and_wrong(self):
        self.data(panel())
        _, rows = self.audit("out", "--weights", "pop", "--estimators", "HO",
                             "--replications", 1000)
        self.assertEqual(len(rows), 12)
        rates = {row["weights"]: float(row["rejection_rate"])
                 for row in rows if row["errors"] == "constant"}
        self.assertLess(abs(rates["right"] - 0.05), 0.025)
        self.assertGreater(rates["wrong"], 0.1)

    def test_its_command_reproduces_it_and_other_clusters_draw_anew(self):
        self.data(panel())
        words = ["--weights", "pop", "--bootstrap-draws", 39,
                 "--replications", 12]
        _, rows = self.audit("out", "--cluster", "state", *words)
        self.assertEqual([row["estimator"] for row in rows], DEFAULTS * 14)
        command = shlex.split(json.loads(self.read("out/run.json"))["command"])
        self.mcsim(*command[1:], "--out", "again", "--threads", 1)
        self.assertEqual(self.read("again/summary.csv"),
                         self.read("out/summary.csv"))
        done, rows = self.audit("out", "--cluster", "state,year", *words)
        self.assertIn("Reusing 0 ", done.stderr)
        self.assertEqual({row["estimator"] for row in rows
                          if row["rejection_rate"]}, {"CR1"})
