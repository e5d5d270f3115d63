"""Designs and audits with instruments."""

import json
import shlex

from clustered_data import ClusteredTest
from harness import ROOT, rows_of
from test_instruments import CASES, JUDGES, one_instrument

DESIGN = {
    "type": "custom", "n": 80, "formula": "y ~ w | x ~ z", "truth": {"x": 1},
    "variables": [{"name": "z", "columns": 4, "value": "normal()"},
                  {"name": "w", "value": "normal()"},
                  {"name": "v", "value": "normal()"},
                  {"name": "x", "value": "sum(z) / 2 + w + v"},
                  {"name": "y", "value": "x + w + v + normal()"}]}


class Studies(ClusteredTest):
    def compared(self, name, *words):
        self.summary(name, name, *words)
        return self.mcsim("compare", name,
                          ROOT / f"configs/reference/{name}.csv").stdout

    def test_ackerberg_and_devereux(self):
        self.assertIn("64 of 64", self.compared("ackerberg_devereux"))

    def test_the_judges(self):
        self.assertIn("22 of 22",
                      self.compared("judges", "--replications", 1500))

    def test_a_draw_gives_fit_the_replications_numbers(self):
        config = self.write("c.json", {"design": DESIGN, "replications": 1})
        rows = rows_of(self.summary(config, "out"))
        self.assertEqual([row["estimator"] for row in rows],
                         ["OLS", "2SLS", "UJIVE", "LIML", "AR"])
        drawn = self.mcsim("draw", config)
        command = shlex.split(drawn.stderr[drawn.stderr.index("mcsim fit"):])
        fit = self.fit(self.write("d.csv", drawn.stdout), *command[3:])
        for row in rows:
            result = fit["estimators"][row["estimator"]]
            low, high = result["ci"][0]
            self.assert_close(float(row["ci_width"]), high - low, 1e-7)
            if row["estimator"] == "AR":
                self.assertEqual(row["median_bias"], "")
            else:
                self.assert_close(float(row["median_bias"]),
                                  result["estimate"][0] - 1, 1e-7)

    def test_cases_with_and_without_instruments_share_a_study(self):
        config = self.write("c.json", {
            "design": DESIGN, "estimators": ["OLS", "HC1", "HC3", "UJIVE"],
            "grid": {"model": {"iv": {}, "ols": {"formula": "y ~ x + w"}}},
            "replications": 50})
        rows = {(row["model"], row["estimator"]): row
                for row in rows_of(self.summary(config, "out"))}
        self.assertEqual(
            [key for key in rows if rows[key]["replications_used"] == "0"],
            [("iv", "HC3"), ("ols", "UJIVE")])
        self.assert_close(float(rows["iv", "OLS"]["ci_width"]),
                          float(rows["ols", "HC1"]["ci_width"]))

    def test_threads_and_resuming_change_nothing(self):
        config = self.write("c.json", {"design": DESIGN, "replications": 90})
        self.summary(config, "parts", "--replications", 31, "--threads", 1)
        self.assertEqual(self.summary(config, "parts"),
                         self.summary(config, "whole", "--threads", 3))

    def test_an_own_estimator_keeps_a_name_that_is_now_built_in(self):
        design = dict(DESIGN, formula="y ~ x + w")
        rows = rows_of(self.summary(self.write("c.json", {
            "design": design, "replications": 20, "estimators": [
                "HC0", {"name": "2SLS", "row_variance": "u^2"},
                {"name": "AR", "as": "HC0"}]}), "out"))
        for row in rows[1:]:
            self.assert_close(float(row["ci_width"]),
                              float(rows[0]["ci_width"]))

    def test_a_design_that_cannot_be_fitted_is_refused(self):
        for design, more, part in (
                (dict(DESIGN, formula="y ~ z | x ~ z"), {}, "instrument"),
                (DESIGN, {"estimators": ["HCK"]}, "use 2SLS")):
            self.refused([self.write("c.json", {"design": design, **more})],
                         part)


class Audits(ClusteredTest):
    def audit(self, *words):
        done = self.mcsim("audit", *words, "--out", "out", "--no-figures",
                          "--replications", 1000)
        return json.loads(self.read("out/audit.json")), done.stdout

    def test_many_judges_need_the_jackknife(self):
        audit, text = self.audit(*JUDGES)
        self.assertEqual(audit["recommended"], "UJIVE")
        methods = audit["methods"]
        sizes = [method["worst_size"] for method in methods.values()]
        self.assertEqual(sizes, sorted(sizes))
        self.assertGreater(methods["2SLS"]["worst_size"], 0.15)
        self.assertGreater(abs(methods["2SLS"]["median_bias"]),
                           3 * abs(methods["UJIVE"]["median_bias"]))
        self.assertIn("Median bias", text)
        self.assertIn("estimate 0.380", audit["sentence"])
        self.assertEqual(self.mcsim("report", "out").stdout, text)

    def test_a_weak_instrument_needs_anderson_rubin(self):
        audit, _ = self.audit(self.data(one_instrument(0.05)), "y ~ w | x ~ z")
        self.assertEqual((audit["recommended"], audit["qualifies"]),
                         ("AR", True))

    def test_weights_clusters_and_two_endogenous_columns(self):
        audit, _ = self.audit(*JUDGES, "--cluster", "day", "--weights", "pop",
                              "--estimators", "2SLS,UJIVE")
        self.assertIn(audit["methods"]["2SLS"]["worst_correlation"],
                      ("0.8", "-0.8"))
        audit, _ = self.audit(CASES / "two_endogenous.csv",
                              "y ~ w | x + x2 ~ z + z2 + z3")
        self.assertLess(
            audit["coefficients"]["x2"]["methods"]["UJIVE"]["worst_size"], 0.1)
