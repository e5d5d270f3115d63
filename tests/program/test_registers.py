"""Fits whose controls are too large to factorise."""

import json
import random

from harness import ProgramTest, rows_of

IDS = 16_000
YEARS = 4
SLOPES = "y ~ d | year + id[[x]]"
DUMMIES = " + ".join(f"I(year == {t})" for t in range(YEARS))


class Registers(ProgramTest):
    def setUp(self):
        super().setUp()
        draw = random.Random(1).gauss
        lines = ["id,year,state,x,d,z,y"]
        for i in range(IDS * YEARS):
            x, z, error = draw(0, 1), draw(0, 1), draw(0, 1)
            d = z + draw(0, 1) + 0.5 * error
            lines.append(f"{i // YEARS},{i % YEARS},{i // YEARS % 12},{x:.4f},"
                         f"{d:.4f},{z:.4f},{d + x + error * abs(d):.4f}")
        self.data = self.write("slopes.csv", "\n".join(lines))

    def exact(self, *words):
        """The same model, with the years as dummies and nothing absorbed."""
        return self.fit(self.data, f"y ~ d + {DUMMIES} + factor(id):x - 1",
                        *words)

    def test_it_agrees_with_the_exact_route_and_says_what_is_approximate(self):
        ours, exact = self.fit(self.data, SLOPES), self.exact()
        self.assertEqual(ours["controls_rank"], IDS + YEARS)
        self.assertTrue(ours["leverage"]["approximate"])
        self.assertNotIn("approximate", exact["leverage"])
        self.assert_close(ours["estimate"][0], exact["estimate"][0])
        for name, result in ours["estimators"].items():
            if name.startswith("HCK"):
                self.assertIn("skipped", result["reason"])
                continue
            theirs = exact["estimators"][name]
            self.assertNotIn("leverage_error", theirs)
            if name in ("HC0", "HC1"):
                self.assertNotIn("leverage_error", result)
                self.assert_close(result["se"][0], theirs["se"][0])
            else:
                self.assertLess(result["leverage_error"][0], 0.005)
                self.assert_close(result["se"][0], theirs["se"][0], 0.005)
        self.assertIn("The leverages are approximate", ours["warnings"][0])

    def test_each_format_says_so(self):
        words = ["fit", self.data, SLOPES, "--estimators", "HC1,HC3"]
        done = self.mcsim(*words)
        self.assertRegex(done.stdout, r"HC3 \(approximate, to 0\.\d+%\)")
        self.assertIn("--leverage-draws", done.stderr)
        plain, approximate = rows_of(
            self.mcsim(*words, "--format", "csv").stdout)
        self.assertEqual(plain["leverage_error"], "")
        self.assertGreater(float(approximate["leverage_error"]), 0)
        self.assertIn("approximate", self.mcsim(*words, "--table").stdout)

    def test_the_draws_set_the_effort_and_the_threads_change_nothing(self):
        def output(*words):
            return self.mcsim("fit", self.data, SLOPES, "--estimators", "KSS",
                              "--format", "json", *words).stdout

        def kss(*words):
            return json.loads(output(*words))["estimators"]["KSS"]

        self.assertEqual(output("--threads", 1), output("--threads", 3))
        self.assertNotEqual(kss()["se"], kss("--seed", 2)["se"])
        few, many = kss("--leverage-draws", 20), kss("--leverage-draws", 1000)
        self.assertEqual((few["leverage_draws"], many["leverage_draws"]),
                         (24, 1000))
        self.assertLess(2 * many["leverage_error"][0],
                        few["leverage_error"][0])
        self.refused(["fit", self.data, SLOPES, "--leverage-draws", 3],
                     "--leverage-draws", "16")

    def test_leverages_that_no_method_needs_are_not_computed(self):
        result = self.fit(self.data, SLOPES, "--estimators", "HC1")
        self.assertIsNone(result["leverage"]["median"])
        self.assert_close(result["leverage"]["mean"],
                          (IDS + YEARS) / (IDS * YEARS))
        self.assertEqual(result["warnings"], [])

    def test_clusters_and_instruments(self):
        words = ["--cluster", "state", "--estimators", "CR1-full,WCR,CR2"]
        ours = self.fit(self.data, SLOPES, *words)["estimators"]
        exact = self.exact(*words)["estimators"]
        for name in "CR1-full", "WCR":
            self.assert_close(ours[name]["ci"][0][0], exact[name]["ci"][0][0])
        self.assertIn("use CR1", ours["CR2"]["reason"])
        result = self.fit(self.data, "y ~ 1 | year + id[[x]] | d ~ z")
        exact = self.fit(self.data,
                         f"y ~ {DUMMIES} + factor(id):x - 1 | d ~ z")
        ours, theirs = (one["estimators"]["UJIVE"] for one in (result, exact))
        self.assertLess(ours["leverage_error"][0], 0.005)
        self.assertNotIn("leverage_error", theirs)
        self.assert_close(ours["se"][0], theirs["se"][0], 0.005)
        self.assertLess(abs(ours["estimate"][0] - theirs["estimate"][0]),
                        0.1 * theirs["se"][0])

    def test_randomization_inference_agrees_with_the_exact_route(self):
        words = ["--assignment", "d", "--by", "id", "--time", "year",
                 "--estimators", "RI,RI-beta", "--bootstrap-draws", 39]
        ours = self.fit(self.data, SLOPES, *words)["estimators"]
        exact = self.exact(*words)["estimators"]
        for name in "RI", "RI-beta":
            self.assertEqual(ours[name]["p"], exact[name]["p"])
            for end in 0, 1:
                self.assert_close(ours[name]["ci"][0][end],
                                  exact[name]["ci"][0][end])

    def test_what_cannot_be_done_is_refused(self):
        self.refused(["fit", self.data, SLOPES, "--estimators", "HC4"],
                     "past the limit", "HC0 to HC3")
        self.refused(["audit", self.data, SLOPES], "past the limit")
