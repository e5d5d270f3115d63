"""An edited study computes only what is new, in stores of every format."""

import copy
import json
import shutil
import signal
import subprocess

from harness import PROGRAM, ROOT, ProgramTest, config_in, rows_of
from rich_study import EVERYTHING, write_everything

FIRST_FORMAT = ROOT / "tests/data/store-format-1"
ALL_BLOCKS = ("SELECT fingerprint, first, count, seconds, checksum, records "
              "FROM blocks ORDER BY fingerprint, first")


class Edits(ProgramTest):
    def computed(self, config, *words):
        """Runs it in the folder "out", with the results of a fresh run."""
        name = self.write("study/edited.json", config)
        self.assertEqual(self.summary(name, "out", *words),
                         self.summary(name, "fresh", "--fresh", *words))
        self.assertEqual(self.mcsim("export", "out").stdout,
                         self.mcsim("export", "fresh").stdout)
        run = json.loads(self.read("out/run.json"))
        return run["timings"]["replications_computed"]

    def stored_bytes(self):
        return self.sql("out",
                        "SELECT total(length(records)) FROM blocks")[0][0]

    def setUp(self):
        super().setUp()
        write_everything(self)
        self.config = copy.deepcopy(EVERYTHING)

    def test_what_changes_no_result_computes_nothing(self):
        config = self.config
        self.assertEqual(self.computed(config), 1800)
        config["estimators"].reverse()
        del config["estimators"][2]
        config["estimators"][1] = {"name": "yours",
                                   "row_variance": "u ^ 2/m ^ 1.5"}
        config["design"]["formula"] = "y~d+age+z"
        config["design"]["truth"]["d"] = "mean( tau )"
        config["design"]["variables"][1]["value"] += "\n"
        config["grid"]["errors"]["plain"] = config["grid"]["errors"].pop(
            "normal")
        shutil.move(self.folder / "study/states.csv", self.folder / "new.csv")
        config["design"]["data"]["file"] = "../new.csv"
        self.assertEqual(self.computed(config), 0)
        self.assertEqual(self.computed(config, "--set", "model=effects"), 0)

    def test_a_new_estimator_is_computed_alone(self):
        config = self.config
        del config["grid"]
        self.computed(config)
        before = self.stored_bytes()
        config["estimators"].insert(1, "HC0")
        self.assertEqual(self.computed(config, "--replications", 100), 100)
        # An estimate and its true value, then one variance.
        self.assertEqual(self.stored_bytes() - before, 100 * (17 + 9))
        config["estimators"] = ["HC3", "HC0", "HCA"]
        self.assertEqual(self.computed(config, "--replications", 400), 400)
        self.assertEqual(self.stored_bytes() - before,
                         200 * (17 + 9) + 200 * (17 + 18) + 100 * (17 + 27))
        self.assertEqual(self.computed(config, "--set", "target_mcse=0.2"), 0)

    def test_what_changes_a_result_is_computed(self):
        config = self.config
        del config["grid"]
        self.computed(config)
        config["estimators"][2]["row_variance"] = "u^2 / m^2.5"
        self.assertEqual(self.computed(config), 300)
        config["estimators"][3]["dof"] = "n - k"
        self.assertEqual(self.computed(config), 300)
        self.write("study/states.csv",
                   self.read("study/states.csv") + "s1,a,33,\n")
        self.assertEqual(self.computed(config), 300)

    def test_shards_merge_after_an_edit(self):
        whole = self.summary("study/c.json", "whole", "--threads", 1)
        self.summary("study/c.json", "a", "--shard", "1/2",
                     "--set", "estimators=mine")
        self.summary("study/c.json", "a", "--shard", "1/2", "--threads", 3)
        self.summary("study/c.json", "b", "--shard", "2/2",
                     "--set", "estimators=HC1-t,mine,HCA,HC2")
        self.mcsim("merge", "a", "b", "--out", "out", "--no-figures")
        self.assertEqual(self.read("out/summary.csv"), whole)
        self.assertEqual(self.read("out/power.csv"),
                         self.read("whole/power.csv"))


class FirstFormat(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(FIRST_FORMAT, self.folder / "old")
        self.blocks = self.sql("old", ALL_BLOCKS)
        self.config = config_in(FIRST_FORMAT / "config.json")

    def format_of(self, out):
        return self.sql(out, "PRAGMA user_version")[0][0]

    def assert_figures_kept(self, out):
        key = ("q", "coefficient", "estimator", "ci_width", "bias")
        rows = rows_of((FIRST_FORMAT / "summary.csv").read_text())
        kept = {tuple(row[name] for name in key)
                for row in rows_of(self.read(f"{out}/summary.csv"))}
        self.assertLessEqual({tuple(row[name] for name in key)
                              for row in rows}, kept)

    def test_it_migrates_whole_and_its_draws_survive_an_edit(self):
        self.mcsim("report", "old", "--no-figures")
        self.assertEqual(self.format_of("old"), 1)
        # Another study first, which cannot know these draws.
        self.summary("panel", "old", "--replications", 1, "--set", "periods=3")
        self.assertEqual(self.format_of("old"), 4)
        self.config["estimators"].reverse()
        self.config["design"]["formula"] = "y~x+w"
        done = self.mcsim(self.write("c.json", self.config), "--out", "old",
                          "--no-figures")
        self.assertNotIn("Computed", done.stderr)
        self.assert_figures_kept("old")
        self.config["estimators"].append("HC3")
        done = self.mcsim(self.write("c.json", self.config), "--out", "old",
                          "--no-figures")
        self.assertIn("For 40 of them, only HC3 will", done.stderr)
        self.assert_figures_kept("old")
        self.assertLessEqual(set(self.blocks),
                             set(self.sql("old", ALL_BLOCKS)))

    def test_a_kill_at_any_write_of_the_migration_loses_nothing(self):
        formats = set()
        for writes in range(1, 200):
            shutil.copytree(FIRST_FORMAT, self.folder / "old",
                            dirs_exist_ok=True)
            status = subprocess.run(
                [PROGRAM, "old/config.json", "--out", "old", "--no-figures"],
                cwd=self.folder, capture_output=True, timeout=60,
                env=self.preloading("killed_at_write", WRITES=writes))
            if status.returncode == 0:
                break
            self.assertEqual(status.returncode, -signal.SIGKILL)
            self.mcsim("report", "old", "--no-figures")
            self.assert_figures_kept("old")
            formats.add(self.format_of("old"))
            self.summary("old/config.json", "old", "--set", "estimators=HCA")
            self.assertEqual(self.sql("old", ALL_BLOCKS), self.blocks)
        self.assertEqual((formats, status.returncode), ({1, 4}, 0))

    def test_it_merges_with_a_shard_of_today(self):
        self.summary("old/config.json", "new", "--replications", 40,
                     "--shard", "2/2")
        self.mcsim("merge", "old", "new", "--out", "old", "--no-figures")
        rows = rows_of(self.read("old/summary.csv"))
        self.assertEqual({row["replications"] for row in rows}, {"40"})


class SecondFormat(ProgramTest):
    def test_its_fixture_opens_whole(self):
        done = self.reopen(ROOT / "tests/data/store-format-2", "summary.csv")
        self.assertNotIn("Computed", done.stderr)
        self.assertIn("Reusing 40 ", done.stderr)
        # The config still gives the draws that were stored.
        fresh = rows_of(self.summary("old/config.json", "fresh"))
        for ours, kept in zip(fresh, rows_of(self.read("old/summary.csv"))):
            self.assert_close(float(ours["bias"] or 0),
                              float(kept["bias"] or 0), 1e-8)

    def test_a_damaged_series_is_refused(self):
        self.summary("panel", "out", "--replications", 5)
        self.sql("out", "UPDATE series SET json = replace(json, 'HC0', 'HC1')")
        self.refused(["report", "out"], "checksum")
