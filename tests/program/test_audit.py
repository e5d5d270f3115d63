"""An audit's recommendation, its audited tests and its placebo."""

import json
import math
import random
import shutil

from clustered_data import ClusteredTest, panel
from harness import ROOT, rows_of


def visits():
    """40 of 400 are treated, and the outcome is mostly zero."""
    rng = random.Random(1)
    return [{"y": int(rng.gammavariate(0.15, 6)), "d": int(i < 40)}
            for i in range(400)]


def laws(states=30, years=10, treated=15):
    """Laws without an effect, on errors that are a random walk."""
    rng = random.Random(1)
    rows = []
    for state in range(states):
        y, start = 0, rng.randint(3, years - 3)
        for year in range(years):
            y += rng.gauss(0, 1)
            rows.append({"y": y, "d": int(state < treated and year >= start),
                         "treat": int(state < treated), "x": rng.gauss(0, 1),
                         "after": int(year >= 5), "state": state,
                         "year": year})
    return rows


class AuditTest(ClusteredTest):
    def audit(self, rows, formula, *words, out="out"):
        self.done = self.mcsim("audit", self.data(rows), formula, "--out", out,
                               "--no-figures", *words)
        self.printed = " ".join(self.done.stdout.split())
        return json.loads(self.read(f"{out}/audit.json"),
                          parse_constant=self.fail)

    def rates(self):
        return {(row["errors"], row["estimator"]): float(row["rejection_rate"])
                for row in rows_of(self.read("out/summary.csv"))
                if row["rejection_rate"]}


class Recommendation(AuditTest):
    def test_the_outcomes_own_shape_is_among_the_patterns(self):
        found = self.audit(visits(), "y ~ d", "--estimators", "HC1,HC2-BM")
        self.assertLess(self.rates()["constant", "HC2-BM"], 0.065)
        self.assertGreater(self.rates()["own", "HC2-BM"], 0.09)
        self.assertEqual((found["recommended"], found["qualifies"]),
                         ("HC2-BM", False))
        self.assertEqual(found["methods"]["HC2-BM"]["worst_pattern"], "own")
        self.assertTrue(self.printed.startswith(
            "Recommended: the audited test of HC2-BM"))
        self.assertIn("No method qualifies", self.printed)
        self.assertNotIn("--cluster", self.printed)

    def test_it_opens_with_what_can_be_quoted(self):
        words = ["y ~ x", "--cluster", "state"]
        found = self.audit(panel(), *words, "--replications", 1000)
        name = found["recommended"]
        chosen = found["methods"][name]
        self.assertEqual(chosen["worst_size"], max(
            rate for (_, method), rate in self.rates().items()
            if method == name))
        worst = f"{chosen['worst_size']:.1%}"
        opening = self.done.stdout.split("\n\n")[0]
        for part in (f"Recommended: {name}", f"{chosen['p']:.4f}", worst):
            self.assertIn(part, opening)
        for part in (name, "1,000 replications", worst, "by state",
                     *found["patterns"]):
            self.assertIn(part, found["sentence"])
        self.assertEqual(found["sentence"].count(". "), 2)
        table = self.read("out/table.tex")
        for part in ("y $\\sim$ x, clustered by state",
                     "Coefficient on x", "serial: AR(1)"):
            self.assertIn(part, table)
        fit = self.fit("data.csv", *words, "--bootstrap-draws", 399)
        for method, result in fit["estimators"].items():
            self.assertEqual(found["methods"][method]["p"], result["p"][0])

    def test_the_choice_does_not_read_the_users_results(self):
        words = ["y ~ x + z", "--estimators", "HC0,HC1,HC3,HC2-BM,WCR",
                 "--replications", 300]
        rows = panel(states=6)
        plain = self.audit(rows, *words)
        moved = self.audit([{**row, "y": row["y"] + 5 * row["x"]}
                            for row in rows], *words)
        self.assertEqual(list(moved["methods"]), list(plain["methods"]))
        self.assertNotEqual(moved["methods"]["HC3"]["p"],
                            plain["methods"]["HC3"]["p"])
        self.assertTrue(moved["methods"]["HC3"]["audited_p_is_bound"])
        self.assertEqual(moved["methods"]["HC3"]["audited_p"], 1 / 301)
        self.assertIn("≤0.0034", self.printed)

    def test_a_method_without_a_useful_answer_is_passed_over(self):
        found = self.audit(laws(treated=1), "y ~ d | state + year",
                           "--cluster", "state", "--replications", 400)
        self.assertEqual((found["recommended"], found["qualifies"]),
                         ("CR1", False))
        self.assertEqual(found["methods"]["CR1"]["verdict"], "invalid")
        self.assertIn("RI-beta", found["methods"]["CR2"]["reason"])
        found = self.audit(panel(states=5), "y ~ x", "--cluster", "state",
                           "--estimators", "WCR", "--replications", 200)
        self.assertIsNone(found["recommended"])
        self.assertEqual(found["methods"]["WCR"]["verdict"], "unbounded")

    def test_rounds_are_added_only_while_the_choice_is_close(self):
        rows = panel()
        clear = self.audit(rows, "y ~ x", "--estimators", "HC3,HO")
        self.assertEqual((clear["replications"], clear["close"]),
                         (2000, False))
        words = ["y ~ x", "--estimators", "HC0,HC1,HC2,HC3"]
        counts = set()
        for states in (8, 12, 16):
            found = self.audit(rows[:6 * states], *words, "--threads", 2)
            self.assertEqual(found, self.audit(rows[:6 * states], *words,
                                               "--threads", 1, out="alone"))
            counts.add(found["replications"])
            self.assertEqual("was close" in self.printed, found["close"])
            self.assertTrue(found["replications"] == 10000
                            or not found["close"])
            if found["replications"] > 2000:
                self.assertTrue(self.audit(
                    rows[:6 * states], *words, "--replications",
                    found["replications"] - 2000)["close"])
        self.assertGreater(max(counts), 2000)

    def test_each_hypothesis_has_its_own(self):
        joint = ", ".join(f"`year::{year}:treat` = 0" for year in range(1, 7))
        found = self.audit(
            laws(treated=8), "y ~ i(year, treat, ref = 0) | state + year",
            "--cluster", "state", "--estimators", "CR1,CR2", "--test", joint,
            "--replications", 500)
        test = found["coefficients"][joint]
        self.assertGreater(test["methods"]["CR1"]["worst_size"], 0.2)
        self.assertEqual(test["recommended"], "CR2")
        self.assertIsNone(test["methods"]["CR2"]["audited_ci"])
        self.assertEqual(found["methods"]["CR1"]["coefficients"][joint],
                         test["methods"]["CR1"])
        self.assertEqual(
            found["methods"]["CR1"]["audited_p"],
            found["coefficients"]["year::1:treat"]["methods"]["CR1"][
                "audited_p"])


class AuditedTest(AuditTest):
    WORDS = ("y ~ x", "--estimators", "HC0,WCR", "--replications", 199)

    def test_it_follows_from_the_exported_draws(self):
        found = self.audit(panel(states=4), *self.WORDS)["methods"]["HC0"]
        counts = dict.fromkeys(self.rates(), 1)
        for row in rows_of(self.mcsim("export", "out").stdout):
            if row["estimator"] == "HC0":
                t = ((float(row["estimate"]) - found["estimate"])
                     / math.sqrt(float(row["variance"])))
                counts[row["errors"], "HC0"] += (
                    math.erfc(abs(t) / math.sqrt(2)) <= found["p"])
        self.assertEqual(found["audited_p"], max(counts.values()) / 200)

    def test_its_interval_holds_the_nulls_that_it_does_not_reject(self):
        rows = panel(states=4)
        for method, found in self.audit(rows, *self.WORDS)["methods"].items():
            low, high = found["audited_ci"]
            nulls = (low - 1e-6, low + 1e-6, high - 1e-6, high + 1e-6)
            tests = [f"--test=x = {null}" for null in nulls]
            each = self.audit(rows, *self.WORDS, *tests)["coefficients"]
            self.assertEqual([test["methods"][method]["audited_p"] <= 0.05
                              for test in list(each.values())[1:]],
                             [True, False, False, True])

    def test_too_few_replications_bound_nothing(self):
        found = self.audit(panel(), *self.WORDS[:-1], 18)
        for method in found["methods"].values():
            self.assertEqual(method["audited_ci"], [None, None])
        self.assertIn("Too few replications", self.printed)

    def test_a_folder_gives_it_again_without_the_data(self):
        rows = panel(states=4)
        whole = self.audit(rows, *self.WORDS)
        for part in (1, 2):
            self.audit(rows, *self.WORDS, "--shard", f"{part}/2", out=part)
        (self.folder / "data.csv").unlink()
        self.mcsim("merge", 1, 2, "--out", "merged", "--no-figures")
        self.assert_same(json.loads(self.read("merged/audit.json")), whole)
        self.mcsim("report", "out", "--no-figures")
        self.assertEqual(json.loads(self.read("out/audit.json")), whole)
        self.mcsim("report", "out", "--no-figures", "--alpha", 0.1)
        other = json.loads(self.read("out/audit.json"))["methods"]
        self.assertGreater(other["HC0"]["ci"][0],
                           whole["methods"]["HC0"]["ci"][0])
        self.assertIsNone(other["WCR"]["ci"])

    def test_the_audit_of_a_release_opens_and_keeps_its_draws(self):
        fixture = ROOT / "tests/data/store-format-2-audit"
        shutil.copytree(fixture, self.folder / "old")
        printed = self.mcsim("report", "old", "--no-figures").stdout
        self.assertIn("run the audit again", " ".join(printed.split()))
        self.assert_columns_kept("old/summary.csv", fixture / "summary.csv")
        words = ["audit", "old/data.csv", "y ~ x", "--cluster", "state",
                 "--bootstrap-draws", 39, "--replications", 24, "--no-figures"]
        self.assertIn("Reusing 144 ",
                      self.mcsim(*words, "--out", "old").stderr)
        self.mcsim(*words, "--out", "new")
        for old, new in zip(rows_of((fixture / "summary.csv").read_text()),
                            rows_of(self.read("new/summary.csv"))):
            for key in ("rejection_rate", "ci_width"):
                self.assert_close(float(new[key]), float(old[key]), 1e-5)


class Placebo(AuditTest):
    ASSIGNED = ("--assignment", "d", "--by", "state", "--time", "year")

    def test_it_shows_what_independent_patterns_cannot(self):
        words = ["y ~ d | state + year", "--replications", 600]
        self.audit(laws(), *words, "--estimators", "HC1")
        before = self.rates()
        found = self.audit(laws(), *words, *self.ASSIGNED, "--estimators",
                           "HC1,RI", "--bootstrap-draws", 99)
        rates = self.rates()
        self.assertLessEqual(before.items(), rates.items())
        self.assertGreater(rates["placebo", "HC1"], 0.2)
        self.assertLess(abs(rates["placebo", "RI"] - 0.05), 0.03)
        self.assertEqual(found["methods"]["HC1"]["worst_pattern"], "placebo")
        self.assertEqual(found["recommended"], "RI")

    def test_the_real_effect_does_not_enter_it(self):
        words = ["y ~ treat * after + x", "--focus", "treat:after,x",
                 "--assignment", "treat", "--by", "state",
                 "--cluster", "state", "--estimators", "CR1,RI-beta",
                 "--bootstrap-draws", 39, "--replications", 60]

        def placebo(rows):
            self.audit(rows, *words)
            return [(row["coefficient"], row["rejection_rate"],
                     float(row["ci_width"]))
                    for row in rows_of(self.read("out/summary.csv"))
                    if row["errors"] == "placebo"]
        plain = placebo(laws())
        self.assertEqual([row[0] for row in plain], ["treat:after"] * 2)
        moved = placebo([{**r, "y": r["y"] + 50 * r["treat"] * r["after"]}
                         for r in laws()])
        self.assert_same(list(map(list, moved)), list(map(list, plain)))


class Warnings(AuditTest):
    def warnings(self, rows, *words):
        return self.fit(self.data(rows), *words)["warnings"]

    def test_an_unclustered_panel_is_not_cleared(self):
        for formula in "y ~ d | state + year", "y ~ d + factor(state) | year":
            fit = self.fit(self.data(laws()), formula)
            clustered = self.fit("data.csv", formula, "--cluster", "state")
            [found] = fit["correlated_within"]
            self.assert_close(found["se"], fit["estimators"]["HC1"]["se"][0])
            self.assert_close(found["se_by_effect"],
                              clustered["estimators"]["CR1"]["se"][0])
            for part in ("within state", f"{found['se']:.4g}", "--cluster",
                         f"{found['se_by_effect']:.4g}"):
                self.assertIn(part, fit["warnings"][0])
            self.assertNotIn("correlated_within", clustered)
        found = self.audit(laws(), formula, "--replications", 200)
        self.assertIn("correlated within state", found["sentence"])
        self.assertIn("correlated within state",
                      " ".join(self.done.stdout.split("\n\n")[0].split()))

    def test_clusters_that_are_too_fine_are_found(self):
        rows = [{**row, "county": f"{row['state']}-{row['year'] // 2}"}
                for row in laws(states=60, years=20, treated=30)]
        words = ["y ~ d | state + year", "--cluster", "county"]
        [found] = self.fit(self.data(rows), *words)["correlated_within"]
        self.assertEqual(found["effect"], "state")
        self.assertNotIn("correlated within", " ".join(self.warnings(
            rows, *words, "--estimators", "CR1(cluster = state)")))

    def test_effects_count_against_the_clusters(self):
        rng = random.Random(1)
        rows = [{"y": rng.gauss(0, 1), "d": i // 20 % 2, "x": rng.gauss(0, 1),
                 "village": i // 20, "pair": i // 40} for i in range(2000)]
        [warning] = self.warnings(rows, "y ~ d | pair", "--cluster", "village")
        self.assertIn("50 effects of pair are many against the 100", warning)
        self.assertRegex(warning, r"Prefer CR2.* audit\.$")
        # They take nothing from a regressor that varies within the villages.
        self.assertEqual(self.warnings(rows, "y ~ x | pair", "--cluster",
                                       "village"), [])

    def test_there_is_one_line_of_advice(self):
        rng = random.Random(1)
        rows = [{**row, **{f"w{j}": rng.gauss(0, 1) for j in range(30)}}
                for row in panel(states=12, years=6)]
        *problems, advice = self.warnings(
            rows, "y ~ x + " + " + ".join(f"w{j}" for j in range(30)),
            "--cluster", "state")
        self.assertIn("the theory is for few controls", problems[-1])
        for problem in problems:
            self.assertNotRegex(problem, "(?i)prefer|made for|allow for|audit")
        self.assertRegex(advice, r"few clusters with many controls.* audit\.$")

    def test_one_treated_cluster_leads_to_randomization(self):
        fit = self.fit(self.data(laws(treated=1)), "y ~ d | state + year",
                       "--cluster", "state")
        for text in fit["warnings"][-1], fit["estimators"]["CR2"]["reason"]:
            self.assertRegex(text, "RI-beta.*assignment.*assumes")
            self.assertNotIn("out of the focus", text)

    def test_the_other_terms_are_named_unless_the_focus_was_chosen(self):
        words = ["fit", self.data(laws()), "y ~ treat * after"]
        self.assertIn("could also be treat:after, after; choose with --focus",
                      self.mcsim(*words).stdout)
        self.assertNotIn("could also be",
                         self.mcsim(*words, "--focus", "treat").stdout)
