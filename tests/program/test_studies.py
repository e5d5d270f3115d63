"""Custom designs, draw, power, audit, and the guides' examples."""

import json
import math
import re
import shlex

from harness import BUILD, ROOT, ProgramTest, rows_of

WIDE = {"design": {
    "type": "custom", "n": 40, "k": 0, "formula": "y ~ x + z + poly(z, 2) + i",
    "variables": [{"name": "z", "value": "normal()", "columns": "k"},
                  {"name": "x", "value": "normal()"},
                  {"name": "y", "value": "normal()"}],
    "truth": {"x": 0}}}


class Draw(ProgramTest):
    def round_trip(self, config, *assignments):
        words = [word for item in assignments for word in ("--set", item)]
        self.summary(config, "out", "--replications", 4, "--fresh", *words)
        drawn = self.mcsim("draw", config, "--replication", 4, *words)
        self.write("data.csv", drawn.stdout)
        command = shlex.split(drawn.stderr.splitlines()[-1])
        fit = self.fit(*command[2:], "--estimators", "all")
        rows = [row for row in rows_of(self.mcsim("export", "out").stdout)
                if row["replication"] == "4"]
        self.assertTrue(rows)
        for row in rows:
            j = fit["focus"].index(row["coefficient"])
            result = fit["estimators"][row["estimator"]]
            self.assert_close(fit["estimate"][j], float(row["estimate"]))
            if row["status"] in ("fallback", "undefined"):
                self.assertEqual(result["status"], "undefined")
            else:
                self.assert_close(result["covariance"][j][j],
                                  float(row["variance"]), 1e-8)

    def test_built_in_designs(self):
        self.round_trip("designA", "q=1")
        self.round_trip("designB", "q=351", "redraw_controls_every=3")
        self.round_trip("panel", "periods=3", "effect_sd=2")
        self.round_trip("partially_linear", "degree=3")

    def test_custom_designs(self):
        self.round_trip("joint_test")
        self.round_trip("two_way", "movers=0.1")
        self.round_trip("partitioning", "k=8")
        self.round_trip("skewed_errors", "q=141")
        self.round_trip("skewed_errors", "q=1")
        self.round_trip(self.write("wide.json", WIDE))
        self.round_trip("wide.json", "k=2")


class Studies(ProgramTest):
    def test_power_follows_the_t_distribution(self):
        config = {"design": {"type": "panel", "n": 2000, "periods": 2000},
                  "estimators": ["HO"], "alternatives": [0, 0.05],
                  "replications": 4000}
        self.summary(self.write("c.json", config), "out")
        null, false = rows_of(self.read("out/power.csv"))
        self.assertEqual(float(null["size_adjusted_power"]), 0.05)
        expected = math.erfc((1.96 - 0.05 * 2000 ** 0.5) / 2 ** 0.5) / 2
        for column in ("power", "size_adjusted_power"):
            self.assertAlmostEqual(float(false[column]), expected,
                                   delta=4.5 * float(false[column + "_mcse"]))

    def test_several_coefficients_have_a_joint_test(self):
        rows = rows_of(self.summary("joint_test", "out", "--replications",
                                    2000, "--set", "estimators=HCA"))
        self.assertEqual([row["coefficient"] for row in rows],
                         ["x1", "x2", "(joint)"])
        self.assertEqual(rows[2]["ci_width"], "")
        self.assertAlmostEqual(float(rows[2]["rejection_rate"]), 0.055,
                               delta=0.025)

    def test_a_value_that_is_not_finite_ends_the_run(self):
        config = json.loads(json.dumps(WIDE))
        config["design"]["variables"][2]["value"] = "sqrt(normal())"
        done = self.mcsim(self.write("c.json", config), "--set", "k=1,2",
                          "--threads", 1, status=1)
        self.assertRegex(done.stderr, "k = 1, replication 1: variable 'y'")

    def test_audit(self):
        self.write("data.csv", self.mcsim("draw", "panel", "--set",
                                          "periods=3").stdout)
        words = ["audit", "data.csv", "y ~ x | group", "--no-figures"]
        done = self.mcsim(*words, "--threads", 2)
        self.assertRegex(done.stdout, r"too often: HC0 \(constant")
        self.assertIn("correlated across rows", " ".join(done.stdout.split()))
        summary = self.read("results/audit-data/summary.csv")
        rate = {(row["errors"], row["estimator"]): float(row["rejection_rate"])
                for row in rows_of(summary)}
        self.assertGreater(rate["rising", "HC1"], 0.07)
        self.assertLess(rate["falling", "HC1"], 0.03)
        self.assertAlmostEqual(rate["rising", "HCK"], 0.055, delta=0.025)
        self.assertIn("Findings", self.read("results/audit-data/report.html"))

        self.mcsim(*words, "--out", "b", "--replications", 13, "--threads", 1)
        self.mcsim(*words, "--out", "b", "--threads", 1)
        self.assertEqual(self.read("b/summary.csv"), summary)
        self.write("data.csv", self.read("data.csv") + "0.5,0.5,1\n")
        self.assertIn("Reusing 0 ", self.mcsim(*words).stderr)


class Guides(ProgramTest):
    def blocks(self, page, language):
        found = re.findall(f"```{language}\n(.*?)```",
                           (ROOT / page).read_text(), re.S)
        self.assertTrue(found)
        return found

    def test_configs_in_the_docs_run(self):
        for page in ("docs/add-a-design.md", "docs/config.md"):
            for block in self.blocks(page, "json"):
                self.assertIn("HCA", self.summary(
                    self.write("c.json", block), "out", "--replications", 5))

    def test_commands_in_the_fit_guide_run(self):
        self.write("panel.csv", self.mcsim(
            "draw", "heteroskedastic_panel", "--set", "periods=3",
            "--set", "kappa=1").stdout)
        shown = self.blocks("docs/fit.md", "text")[0]
        self.assertEqual(self.mcsim("fit", "panel.csv", "y ~ x | unit")
                         .stdout.split(), shown.split())

    def test_code_in_the_docs_is_the_examples(self):
        code = "".join("".join(path.read_text().split())
                       for path in (ROOT / "examples").glob("*.cpp"))
        for page in ("docs/add-a-design.md", "docs/install.md"):
            for block in self.blocks(page, "cpp"):
                self.assertIn("".join(block.split()), code)

    def test_the_examples_run(self):
        self.assertIn("HCA standard error",
                      self.call([BUILD / "hca_from_matrices"]).stdout)
        self.call([BUILD / "own_design", ROOT / "examples/own_design.json",
                   "--out", "out"])
        summary = self.read("out/summary.csv")
        widths = [float(row["ci_width"]) for row in rows_of(summary)[3:]]
        self.assertEqual(widths, sorted(set(widths)))
        # The plain program needs neither to report on the draws.
        self.mcsim("report", "out")
        self.assertEqual(self.read("out/summary.csv"), summary)
