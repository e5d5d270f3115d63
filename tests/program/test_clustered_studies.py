"""Studies with clusters, weights and the bootstraps."""

import copy
import json
import shlex

import jsonschema

from harness import ROOT, ProgramTest, rows_of

FIXTURE = ROOT / "tests/data/store-format-2-clusters"
STUDY = json.loads((FIXTURE / "config.json").read_text())


class Studies(ProgramTest):
    def setUp(self):
        super().setUp()
        self.config = copy.deepcopy(STUDY)
        self.config["replications"] = 60

    def run_study(self, out, *words):
        return self.summary(self.write("c.json", self.config), out, *words)

    def draws(self, out):
        return rows_of(self.mcsim("export", out).stdout)

    def test_the_schema_knows_the_keys(self):
        schema = json.loads((ROOT / "schema/config.schema.json").read_text())
        jsonschema.validate(self.config, schema)
        self.run_study("out", "--replications", 2)
        jsonschema.validate(json.loads(self.read("out/run.json"))["config"],
                            schema)

    def test_threads_shards_and_resuming_give_the_same_bytes(self):
        whole = self.run_study("whole", "--threads", 1)
        self.run_study("resumed", "--replications", 17)
        self.assertEqual(self.run_study("resumed", "--threads", 3), whole)
        for shard in (1, 2):
            self.run_study(f"part{shard}", "--shard", f"{shard}/2")
        self.mcsim("merge", "part1", "part2", "--out", "merged",
                   "--no-figures")
        for out in ("resumed", "merged"):
            for name in ("summary.csv", "power.csv"):
                self.assertEqual(self.read(f"{out}/{name}"),
                                 self.read(f"whole/{name}"))
            self.assertEqual(self.draws(out), self.draws("whole"))

    def test_the_resolved_config_is_the_same_study(self):
        self.run_study("out", "--replications", 3)
        self.config = json.loads(self.read("out/run.json"))["config"]
        done = self.mcsim(self.write("c.json", self.config), "--out", "out")
        self.assertNotIn("Computed", done.stderr)

    def test_a_new_level_or_alternative_recomputes_the_bootstraps_alone(self):
        self.run_study("out")
        for key, value in (("alpha", 0.2), ("alternatives", [0.3, -1])):
            self.config[key] = value
            done = self.mcsim(self.write("c.json", self.config), "--out",
                              "out", "--no-figures")
            self.assertIn("only WCR, quick will be computed", done.stderr)
            self.run_study("fresh", "--fresh")
            for name in ("summary.csv", "power.csv"):
                self.assertEqual(self.read(f"out/{name}"),
                                 self.read(f"fresh/{name}"))

    def test_report_at_another_level_leaves_the_bootstraps_widths_empty(self):
        self.run_study("out")
        done = self.mcsim("report", "out", "--alpha", 0.2)
        self.assertIn("The widths of WCR, quick are empty", done.stdout)
        self.config["alpha"] = 0.2
        expected = rows_of(self.run_study("fresh"))
        for row in expected:
            for column in row:
                if row["estimator"] in ("WCR", "quick") and "width" in column:
                    row[column] = ""
        self.assertEqual(rows_of(self.read("out/summary.csv")), expected)
        self.assertEqual(self.read("out/power.csv"),
                         self.read("fresh/power.csv"))

    def test_a_replication_is_what_fit_gives_on_its_data(self):
        self.config["design"]["truth"] = {"x": 0, "d": 0}
        self.config["grid"] = {"level": {"weighted": {"weights": "w"}}}
        self.config["estimators"] = "all"
        self.run_study("out", "--replications", 3)
        drawn = self.mcsim("draw", "c.json", "--replication", 3)
        self.write("data.csv", drawn.stdout)
        command = shlex.split(drawn.stderr.splitlines()[-1])
        fit = self.fit(*command[2:], "--estimators", "all")
        self.assertGreater(fit["weights"]["zero_rows"], 0)
        rows = [row for row in self.draws("out") if row["replication"] == "3"]
        self.assertEqual(len(rows), 20)
        for row in rows:
            result = fit["estimators"][row["estimator"]]
            j = fit["focus"].index(row["coefficient"])
            if row["status"] == "negative":
                self.assertIsNone(result["p"][j])
                continue
            self.assert_close(float(row["p"]), result["p"][j], 1e-7)
            self.assert_close(float(row["ci_low"]), result["ci"][j][0], 1e-7)

    def test_joint_rejections_are_those_of_fit(self):
        self.config["design"]["truth"] = {"x": 0, "d": 0}
        self.config.update(estimators=["CR1", "CR2", "LCOCc", "WCR"],
                           alpha=0.4, replications=25)
        del self.config["grid"]
        joint = {row["estimator"]: float(row["rejection_rate"])
                 for row in rows_of(self.run_study("out"))
                 if row["coefficient"] == "(joint)"}
        counts = dict.fromkeys(["CR1", "CR2", "LCOCc"], 0)
        for replication in range(1, 26):
            drawn = self.mcsim("draw", "c.json", "--replication", replication)
            self.write("data.csv", drawn.stdout)
            fit = self.fit(*shlex.split(drawn.stderr.splitlines()[-1])[2:])
            for name in counts:
                counts[name] += (fit["estimators"][name]["wald"]["p"]
                                 or 0) < 0.4
        self.assertEqual(joint, {name: count / 25
                                 for name, count in counts.items()})

    def test_a_singular_joint_test_is_undefined_and_no_rejection(self):
        self.config["design"].update(truth={"x": 0, "d": 0}, cluster="half")
        self.config["estimators"] = ["CR1"]
        del self.config["grid"]
        rows = rows_of(self.run_study("out"))
        self.assertEqual([row["undefined_rate"] for row in rows],
                         ["0", "0", "1"])
        self.assertEqual(rows[2]["rejection_rate"], "")

    def test_cases_of_clusters_and_weights_see_the_same_data(self):
        self.run_study("out", "--replications", 4)
        estimates = {}
        for row in self.draws("out"):
            if (row["estimator"], row["coefficient"]) == ("HC1", "x"):
                estimates.setdefault(row["level"], []).append(row["estimate"])
        for case in ("two-way", "none"):
            self.assertEqual(estimates[case], estimates["group"])
        self.assertNotEqual(estimates["weighted"], estimates["group"])
        samples = {self.mcsim("draw", "c.json", "--set", f"level={case}",
                              "--set", "estimators=HC1").stdout
                   for case in estimates}
        self.assertEqual(len(samples), 1)

    def test_g_counts_the_clusters(self):
        self.run_study("out", "--replications", 1)
        dof = {row["level"]: row["dof"] for row in self.draws("out")
               if row["estimator"] == "HC1-G"}
        self.assertEqual(dof, {"group": "11", "two-way": "3", "none": "47",
                               "weighted": "11"})

    def test_an_unbounded_interval_is_said_to_be(self):
        self.config["design"]["cluster"] = "period"
        self.config["estimators"] = ["WCR"]
        del self.config["grid"]
        done = self.mcsim(self.write("c.json", self.config), "--out", "out")
        self.assertIn("cannot reject", done.stderr)
        self.assertIn("unbounded in up to 100%", done.stdout)
        [row] = rows_of(self.read("out/summary.csv"))
        self.assertEqual((row["rejection_rate"], row["ci_width"]), ("0", ""))

    def test_defaults_and_faults(self):
        del self.config["estimators"], self.config["grid"]
        self.assertEqual(
            [row["estimator"] for row in rows_of(self.run_study("out"))],
            ["CR1", "CR2", "CR3", "LCOCc", "CRK", "WCR-S"])
        for design, estimator, part in (
                ({"cluster": None}, "CR1", "needs clusters"),
                ({"cluster": "gruop"}, "CR1", "did you mean 'group'"),
                ({"cluster": "floor(i / 4)"}, "CR1", "must name a variable"),
                ({"cluster": ["group", "half", "period"]}, "CR1", "cluster"),
                ({"weights": "x"}, "CR1", "negative"),
                ({"n": 4, "formula": "y ~ x"}, "CR1", "one cluster"),
                ({"n": 20000}, "CRK", "past the limit"),
                ({}, {"name": "CR1", "draws": 9}, "only WCR"),
                ({}, {"name": "WCR", "draws": 0}, "draws"),
                ({}, {"name": "WCR", "fallback": "CR1"}, "only"),
                ({}, {"name": "CR2", "fallback": "WCR"}, "no covariance"),
                ({}, {"name": "t", "as": "WCR", "dof": 5}, "only")):
            config = dict(self.config, estimators=[estimator],
                          design={**self.config["design"], **design})
            with self.subTest(part):
                self.refused(["check", self.write("c.json", config)], part)
        self.refused(["check", self.write("c.json", {
            "design": {"type": "panel", "cluster": "unit"}})], "custom")

    def test_a_parameter_or_a_variable_may_share_the_keys_name(self):
        design = self.config["design"]
        design["variables"][0] = {"name": "group",
                                  "value": "floor((i - 1) / cluster)"}
        design["variables"].append({"name": "weights", "value": "1 + half"})
        design["weights"] = "weights"
        self.config.update(grid={"cluster": [4, 6]}, estimators=["CR1"])
        for words, dof in (([], ["11", "7"]), (["--set", "cluster=8"], ["5"])):
            self.run_study("out", "--replications", 1, *words)
            self.assertEqual([row["dof"] for row in self.draws("out")], dof)
        self.assertIn("--weights weights", self.mcsim(
            "draw", "c.json", "--set", "cluster=4").stderr)

    def test_a_files_columns_give_clusters_and_weights(self):
        self.write("towns.csv", "town,pop,x\n" + "".join(
            f"t{i % 9},{1 + i % 5},{i * i % 11}\n" for i in range(45)))
        self.config = {
            "design": {"type": "custom", "formula": "y ~ x", "truth": {"x": 0},
                       "data": {"file": "towns.csv"}, "weights": "pop",
                       "variables": [{"name": "y", "value": "normal()"}]},
            "grid": {"cluster": ["town", "town^pop"]},
            "estimators": ["CR1"], "replications": 1}
        self.run_study("out")
        self.assertEqual([row["dof"] for row in self.draws("out")],
                         ["8", "44"])

    def test_its_fixture_opens_whole(self):
        done = self.reopen(FIXTURE, "summary.csv", "power.csv")
        self.assertNotIn("Computed", done.stderr)
        # The config still gives the draws, and the signs, that were stored.
        self.summary("old/config.json", "fresh")
        for ours, kept in zip(self.draws("fresh"), self.draws("old")):
            self.assert_close(float(ours["p"] or 0), float(kept["p"] or 0),
                              1e-6)

    def test_many_controls_mislead_the_usual_clustered_errors(self):
        rows = rows_of(self.summary(
            "clustered_controls", "out", "--set", "n=200", "--set", "q=121",
            "--set", "estimators=CR1,CR3,LCOC", "--replications", 1500))
        rates = [float(row["rejection_rate"]) for row in rows]
        self.assertGreater(rates[0], 0.11)
        self.assertLess(rates[1], 0.035)
        self.assertLess(abs(rates[2] - 0.05), 0.04)
