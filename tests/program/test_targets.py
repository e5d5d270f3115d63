"""What a config can test, on which rows, and by which methods."""

import copy
import json
import math
import shlex
import statistics

import jsonschema

from harness import ROOT, ProgramTest, rows_of

FIXTURE = ROOT / "tests/data/store-format-3"
STUDY = json.loads((FIXTURE / "config.json").read_text())
SCHEMA = json.loads((ROOT / "schema/config.schema.json").read_text())


class StudyTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.config = copy.deepcopy(STUDY)
        self.design = self.config["design"]

    def run_study(self, out="out", *words):
        jsonschema.validate(self.config, SCHEMA)
        return rows_of(
            self.summary(self.write("c.json", self.config), out, *words))

    def draws(self, out="out"):
        return rows_of(self.mcsim("export", out).stdout)

    def sample(self):
        jsonschema.validate(self.config, SCHEMA)
        return rows_of(
            self.mcsim("draw", self.write("c.json", self.config)).stdout)

    def use(self, design, *estimators):
        self.design = {"type": "custom", **design}
        self.config = {"design": self.design, "replications": 40,
                       "estimators": list(estimators)}


class ThirdFormat(StudyTest):
    def test_its_fixture_opens_whole_and_extends(self):
        done = self.reopen(FIXTURE, "summary.csv", "power.csv")
        self.assertNotIn("Computed", done.stderr)
        self.assertEqual(self.sql("old", "PRAGMA user_version"), [(4,)])
        longer = self.run_study("old", "--replications", 12)
        for ours, fresh in zip(longer,
                               self.run_study("new", "--replications", 12)):
            self.assert_close(float(ours["rmse"] or 0),
                              float(fresh["rmse"] or 0), 1e-8)

    def test_threads_shards_and_the_resolved_config_give_the_same(self):
        self.config["replications"] = 40
        whole = self.run_study("whole", "--threads", 1)
        for shard in (1, 2):
            self.run_study(f"part{shard}", "--shard", f"{shard}/2")
        self.mcsim("merge", "part1", "part2", "--out", "both", "--no-figures")
        self.assertEqual(rows_of(self.read("both/summary.csv")), whole)
        self.config = json.loads(self.read("whole/run.json"))["config"]
        self.assertEqual(self.run_study("again", "--threads", 3), whole)


class Targets(StudyTest):
    def test_each_method_answers_what_it_can(self):
        rows = {(row["coefficient"], row["estimator"]): row
                for row in self.run_study()}
        self.assertEqual([rows[name, "CR2"]["undefined_rate"]
                          for name in ("x", "lone", "x - z", "slopes")],
                         ["0", "1", "0", "0"])
        self.assertEqual(rows["lone", "CR3"]["ci_width"],
                         rows["lone", "mine"]["ci_width"])
        self.assertNotEqual(rows["x", "CR3"]["ci_width"],
                            rows["x", "mine"]["ci_width"])
        self.assertIn(("slopes", "Webb"), rows)
        self.assertNotIn(("(joint)", "Webb"), rows)

    def test_a_replication_is_what_fit_gives_on_its_data(self):
        self.config["estimators"] = ["CR1", "CR2"]
        self.run_study()
        drawn = self.mcsim("draw", "c.json")
        self.write("data.csv", drawn.stdout)
        fit = self.fit(*shlex.split(drawn.stderr.splitlines()[-1])[2:],
                       "--estimators", "CR1,CR2", "--test", "x = z")
        self.assertEqual(fit["n"], 59)
        rows = [row for row in self.draws()
                if (row["replication"], row["coefficient"]) == ("1", "x - z")]
        self.assertEqual(len(rows), 2)
        for row in rows:
            result = fit["tests"][-1]["estimators"][row["estimator"]]
            self.assert_close(float(row["se"]), result["se"][0], 1e-7)

    def test_the_measures_are_those_of_the_exported_draws(self):
        self.config.update(estimators=["CR1"], replications=101)
        row = self.run_study()[0]
        draws = [draw for draw in self.draws() if draw["coefficient"] == "x"]
        errors = [float(draw["estimate"]) - 1 for draw in draws]
        low, median, high = statistics.quantiles(errors, method="inclusive")
        for name, value in {
                "rmse": math.sqrt(statistics.mean(e * e for e in errors)),
                "median_bias": median, "error_q25": low, "error_q75": high,
                "median_abs_error": statistics.median(map(abs, errors)),
                "mean_se": statistics.mean(float(d["se"]) for d in draws)
        }.items():
            self.assert_close(float(row[name]), value, 1e-6)
            self.assertGreater(float(row[f"{name}_mcse"]), 0)
            self.write("t.csv", "coefficient,estimator,"
                       f"{name}\nx,CR1,{value + 1:.3f}\n")
            self.assertIn("OUT", self.mcsim("compare", "out", "t.csv",
                                            status=1).stdout)
        for name in ("table.md", "report.html"):
            self.assertIn("RMSE", self.read(f"out/{name}"))

    def test_a_whole_term_has_a_truth(self):
        variables = [{"name": "t", "value": "i %% 4"},
                     {"name": "d", "value": "i > 20"},
                     {"name": "y", "value": "2 * t * d + normal() / 1000"}]
        term = "i(t, d, ref = 0)"
        for truth in ("2 * t", [2, 4, 6]):
            self.use({"n": 40, "variables": variables, "truth": {term: truth},
                      "formula": f"y ~ {term} + d | t",
                      "joint": {"all": [term]}}, "HC3")
            rows = self.run_study()
            self.assertEqual([row["coefficient"] for row in rows[:4]],
                             ["t::1:d", "t::2:d", "t::3:d", "all"])
            for row in rows[:3]:
                self.assertLess(float(row["rmse"]), 0.01)
        self.design["truth"][term] = [1, 2]
        self.refused(["check", self.write("c.json", self.config)], "give 3")

    def test_faults_are_named(self):
        for change, part in (
                ({"joint": {"pair": ["x", "w"]}}, "'w'"),
                ({"truth": {"x": 1, "z": 1, "x * z": 0}}, "x * z"),
                ({"subset": "x"}, "true or false"),
                ({"subset": "grop > 1"}, "'group'")):
            config = dict(self.config, design={**self.design, **change})
            with self.subTest(part):
                self.refused(["check", self.write("c.json", config)], part)


class Rows(StudyTest):
    def test_cases_of_subsets_see_the_same_data(self):
        self.config.update(estimators=["CR1"], grid={"rows": {
            "usual": {}, "all": {"subset": None},
            "too": {"subset": "group >= 0"}}})
        bias = [row["bias"] for row in self.run_study()
                if row["coefficient"] == "x"]
        self.assertNotEqual(bias[0], bias[1])
        self.assert_close(float(bias[1]), float(bias[2]), 1e-8)

    def test_groups_says_how_many_are_drawn(self):
        self.write("states.csv", "state,age\n" + "".join(
            f"s{i // 3},{i}\n" for i in range(30)))
        for groups in (4, 25):
            self.use({"data": {"file": "states.csv", "rows": "resample",
                               "by": "state", "groups": "G"}, "G": groups,
                      "variables": [{"name": "y", "value": "normal()"}],
                      "formula": "y ~ age", "truth": {"age": 0},
                      "cluster": "state"}, "CR1")
            rows = self.sample()
            self.assertEqual((len(rows), len({row["state"] for row in rows})),
                             (3 * groups, groups))

    def test_at_reads_another_row(self):
        self.use({"n": 9, "formula": "y ~ x", "truth": {"x": 0}, "variables": [
            {"name": "x", "value": "normal()"},
            {"name": "y", "value": "at(x, n + 1 - i)"}]}, "HC1")
        rows = self.sample()
        self.assertEqual([row["y"] for row in rows],
                         [row["x"] for row in reversed(rows)])
        self.design["variables"][1]["value"] = "at(x, i + 1)"
        done = self.mcsim(self.write("c.json", self.config), status=1)
        self.assertIn("variable 'y': its value in row 9", done.stderr)


class OwnEstimators(StudyTest):
    def widths(self):
        return [float(row["ci_width"]) for row in self.run_study()]

    def test_they_use_parameters_and_each_other(self):
        self.config = {
            "design": {"type": "dummies", "n": 60, "q": 9, "pi": 0.3},
            "grid": {"q": [5, 9]}, "replications": 20, "estimators": [
                {"name": "copy", "as": "scaled"}, "HC0",
                {"name": "scaled", "row_variance": "q^2 * u^2"}]}
        widths = self.widths()
        for q, (copied, plain, scaled) in ((5, widths[:3]), (9, widths[3:])):
            self.assertEqual(copied, scaled)
            self.assert_close(scaled, q * plain, 1e-8)
        self.config["estimators"][2] = {"name": "scaled", "as": "copy"}
        self.refused(["check", self.write("c.json", self.config)], "itself")

    def test_a_negative_variance_rejects_or_is_dropped_or_replaced(self):
        rule = {"row_variance": "u^2 * sign(mean(y))"}
        self.config = {
            "design": {"type": "dummies", "n": 40, "q": 1},
            "replications": 200, "estimators": [
                "HC0", {"name": "reject", **rule},
                {"name": "drop", **rule, "negative": "drop"},
                {"name": "other", **rule, "negative": "fallback",
                 "fallback": "HC0"}]}
        plain, reject, drop, other = self.run_study()
        negative = round(200 * float(reject["negative_rate"]))
        self.assertGreater(negative, 50)
        self.assertGreaterEqual(float(reject["rejection_rate"]),
                                negative / 200)
        self.assertEqual(int(drop["replications_used"]), 200 - negative)
        self.assertEqual(drop["negative_rate"], reject["negative_rate"])
        self.assert_close(float(other["ci_width"]), float(plain["ci_width"]))

    def test_a_configs_own_names_win(self):
        self.use({"n": 30, "subset": 2, "joint": 3, "formula": "y ~ x",
                  "truth": {"x": 0}, "variables": [
                      {"name": "at", "value": "normal()"},
                      {"name": "x", "value": "at * subset * joint"},
                      {"name": "y", "value": "normal()"}]},
                 "HC0", {"name": "PAIRS", "row_variance": "u^2"},
                 {"name": "CR1(cluster = x)", "as": "HC0"})
        self.config["grid"] = {"rmse": {"low": {}}}
        rows = self.run_study()
        self.assertEqual([row["rmse"] for row in rows], ["low"] * 3)
        for row in rows:
            self.assert_close(float(row["ci_width"]),
                              float(rows[0]["ci_width"]))
