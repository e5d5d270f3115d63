"""Custom designs, draw, power, audit, and the guides' examples."""

import copy
import json
import math
import re
import shlex

from harness import BUILD, PROGRAM, ROOT, ProgramTest, rows_of
from rich_study import EVERYTHING, write_everything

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

    def test_cases_and_data_files(self):
        write_everything(self)
        for rows in ({"rows": "all"}, {"rows": "resample"},
                     {"rows": "resample", "by": "state"}):
            config = copy.deepcopy(EVERYTHING)
            config["design"]["data"] = {"file": "states.csv", **rows}
            self.write("study/c.json", config)
            for model in config["grid"]["model"]:
                self.round_trip("study/c.json", "errors=t(5), scaled",
                                f"model={model}", "estimators=HC2,HCA")
        self.round_trip("cjn_panel", "periods=3", "errors=varying",
                        "estimators=HCK")

    def test_a_sample_that_is_not_finite_is_written(self):
        for change, formula, cause in [
                ({"value": "log(normal())"}, "y ~ x", "variable 'x'"),
                ({"value": "log(normal())", "fixed": True}, "y ~ x", "'x'"),
                ({"value": "1 / (i - 2)"}, "y ~ x", "row 2"),
                ({"value": "normal(0, 2 - i)"}, "y ~ x", "not -1"),
                ({"value": "normal()"}, "log(y) ~ x", "log(y)")]:
            done = self.mcsim("draw", self.write("c.json", {"design": {
                "type": "custom", "n": 30, "formula": formula,
                "variables": [{"name": "x", **change},
                              {"name": "y", "value": "i - 5"}],
                "truth": {"x": 0}}}), status=1)
            self.assertIn(cause, done.stderr)
            rows = rows_of(done.stdout)
            self.assertEqual([float(row["y"]) for row in rows],
                             list(range(-4, 26)))
            self.assertEqual(all(math.isfinite(float(row["x"]))
                                 for row in rows), formula != "y ~ x")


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

    def test_a_fault_among_many_dummies_names_its_replication(self):
        # The trial draw passes, so the first draw's factor is predicted.
        values = {"a": "i %% 1200", "b": "i %% 1101", "x": "normal()",
                  "w": "sqrt(uniform() - 0.0002)", "y": "normal()"}
        config = self.write("c.json", {"estimators": ["HC1"], "design": {
            "type": "custom", "n": 4000, "formula": "y ~ x + w | a + b",
            "truth": {"x": 0}, "variables": [
                {"name": name, "value": value}
                for name, value in values.items()]}})
        for seed in range(1, 6):
            done = self.mcsim(config, "--seed", seed, "--threads", 1,
                              "--fresh", status=1)
            self.assertRegex(done.stderr, r"replication \d+: variable 'w'")

    def test_audit(self):
        self.write("data.csv", self.mcsim("draw", "panel", "--set",
                                          "periods=3").stdout)
        words = ["audit", "data.csv", "y ~ x | group", "--no-figures"]
        done = self.mcsim(*words, "--threads", 2)
        self.assertRegex(done.stdout, r"\nHC0 +liberal")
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
        page = "docs/add-a-design.md"
        self.write("mine.json", self.blocks(page, "json")[0])
        self.write("table.csv", self.blocks(page, "csv")[0])
        for block in self.blocks(page, "sh"):
            self.call(["bash", "-ec", block.replace("mcsim ", PROGRAM + " ")])
        for block in (self.blocks(page, "json")
                      + self.blocks("docs/config.md", "json")):
            self.assertIn("HCA", self.summary(
                self.write("c.json", block), "out", "--replications", 5))

    def test_the_recipes_say_what_they_claim(self):
        text = (ROOT / "docs/add-a-design.md").read_text()
        recipes = [json.loads(line) for line in
                   re.findall(r'`({"name": "\w+", "value".*?})` \|', text)]
        done = self.mcsim("draw", self.write("c.json", {"design": {
            "type": "custom", "n": 40, "periods": 4, "variables": recipes,
            "formula": "e ~ x", "truth": {"x": 0}}}))
        self.assertNotIn("warning", done.stderr)
        rows = rows_of(done.stdout)
        column = {name: [float(row[name]) for row in rows] for name in rows[0]}
        self.assertEqual(len(set(column["shock"]) - {0}), 1)
        self.assertEqual(column["period"], [1, 2, 3, 4] * 10)
        self.assertEqual([sum(column[name]) for name in
                          ("d", "treated", "few", "top")], [20, 20, 3, 4])
        for first in range(0, 40, 4):
            unit = slice(first, first + 4)
            self.assertEqual(sum(column["dose"][unit]), 2)
            self.assertEqual(len(set(column["treated"][unit])), 1)
            self.assert_close(column["xbar"][first],
                              sum(column["x"][unit]) / 4)
        self.assert_close(sum(value ** 2 for value in column["sigma"]), 40)

    def test_commands_in_the_fit_guide_run(self):
        self.write("panel.csv", self.mcsim(
            "draw", "heteroskedastic_panel", "--set", "periods=3",
            "--set", "kappa=1").stdout)
        shown = self.blocks("docs/fit.md", "text")[0]
        self.assertEqual(self.mcsim("fit", "panel.csv", "y ~ x | unit")
                         .stdout.split(), shown.split())
        done = self.call(["bash", "-ec", self.blocks("docs/fit.md", "sh")[1]
                          .replace("mcsim ", PROGRAM + " ")])
        self.assertIn(" ".join(self.blocks("docs/fit.md", "text")[1].split()),
                      " ".join(done.stdout.split()))

    def test_further_examples_print_what_their_pages_show(self):
        for page in ("docs/audit.md", "docs/randomization.md",
                     "docs/tables.md", "docs/instruments.md",
                     "docs/registers.md"):
            done = self.call(["bash", "-ec", self.blocks(page, "sh")[0]
                              .replace("mcsim ", PROGRAM + " ")])
            self.assertIn(" ".join(self.blocks(page, "text")[0].split()),
                          " ".join(done.stdout.split()))

    def test_code_in_the_docs_is_the_examples(self):
        code = "".join("".join(path.read_text().split())
                       for path in (ROOT / "examples").glob("*.cpp"))
        for page in ("docs/cpp.md", "docs/install.md"):
            for block in self.blocks(page, "cpp"):
                self.assertIn("".join(block.split()), code)

    def test_the_examples_run(self):
        self.assertIn("HCA standard error",
                      self.call([BUILD / "hca_from_matrices"]).stdout)
        self.assertIn("WCR-S: [",
                      self.call([BUILD / "clusters_from_matrices"]).stdout)
        self.assertIn("UJIVE: ",
                      self.call([BUILD / "instruments_from_matrices"]).stdout)
        self.call([BUILD / "own_design", ROOT / "examples/own_design.json",
                   "--out", "out"])
        summary = self.read("out/summary.csv")
        widths = [float(row["ci_width"]) for row in rows_of(summary)[3:]]
        self.assertEqual(widths, sorted(set(widths)))
        # The plain program needs neither to report on the draws.
        self.mcsim("report", "out")
        self.assertEqual(self.read("out/summary.csv"), summary)

    def test_a_registered_method_has_its_own_estimate(self):
        self.call([BUILD / "own_method", ROOT / "examples/own_method.json",
                   "--out", "out"])
        summary = self.read("out/summary.csv")
        plain, weighted = rows_of(summary)[4:]
        self.assertLess(float(weighted["rmse"]), 0.8 * float(plain["rmse"]))
        self.assertLess(float(weighted["rejection_rate"]), 0.08)
        self.assertTrue(list(self.folder.glob("out/figures/estimates*.svg")))
        self.mcsim("report", "out")
        self.assertEqual(self.read("out/summary.csv"), summary)
