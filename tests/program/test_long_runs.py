"""However a run is broken up, summary.csv is the same."""

import json
import os
import random
import resource
import shutil
import signal
import time

from harness import PROGRAM, ROOT, ProgramTest, rows_of

STUDY = {"design": {"type": "dummies", "n": 80, "pi": 0.1},
         "grid": {"q": [1, 30, 60]}, "replications": 1500,
         "alternatives": [0.3]}
ENDLESS = ["--replications", "1e9"]


class LongRun(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("c.json", STUDY)

    def command(self, out, *words):
        return [PROGRAM, "c.json", "--out", out, "--no-figures", *words]

    def resume_and_compare(self, out):
        """Asks for a little more than is stored in any cell."""
        most = self.sql(out, "SELECT max(first + count) FROM blocks")[0][0]
        words = ["--replications", most + 100]
        self.assertEqual(self.summary("c.json", out, *words),
                         self.summary("c.json", "unbroken", *words))
        timings = json.loads(self.read(f"{out}/run.json"))["timings"]
        self.assertGreater(timings["replications_reused"], 0)


class Resuming(LongRun):
    def test_killed_at_random_moments(self):
        rng = random.Random(1)
        for delay in (0.03, 0.3, 2.2, 0.01, 2.1):
            process = self.start(self.command("out", *ENDLESS, "--threads", 1))
            time.sleep(delay * (1 + rng.random() / 5))
            if delay > 2:
                self.wait_until(lambda: self.stored("out") > 0)
            process.kill()
            self.assertEqual(process.wait(), -signal.SIGKILL)
        self.resume_and_compare("out")

    def test_a_signal_saves_and_marks_the_tables(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            out = number.name
            process = self.start(self.command(out, *ENDLESS))
            self.wait_until(lambda: self.stored(out) >= 0)
            self.refused(self.command(out, "--fresh")[1:], "in use")
            time.sleep(0.3)
            process.send_signal(number)
            self.assertEqual(process.wait(60), 130)
            for name in ("table.md", "table.tex", "report.html", "run.json"):
                self.assertIn("partial", self.read(f"{out}/{name}"))
            rows = rows_of(self.read(f"{out}/summary.csv"))[::6]
            self.assertEqual(sum(int(row["replications"]) for row in rows),
                             self.stored(out))
            self.resume_and_compare(out)

    def test_a_full_disk_loses_nothing_that_was_saved(self):
        self.summary("c.json", "out")
        room = (self.folder / "out/draws.sqlite").stat().st_size + 100000
        done = self.call(
            self.command("out", *ENDLESS), 1, preexec_fn=lambda:
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
        self.assertIn("resume", done.stderr)
        self.assertGreaterEqual(self.stored("out"), 4500)
        self.resume_and_compare("out")

    def test_only_what_is_missing_is_computed(self):
        def counts(*words):
            self.summary("c.json", "out", *words)
            timings = json.loads(self.read("out/run.json"))["timings"]
            return (timings["replications_reused"],
                    timings["replications_computed"])

        self.assertEqual(counts("--set", "q=30", "--replications", 500),
                         (0, 500))
        self.assertEqual(counts(), (500, 4000))
        self.assertEqual(counts("--seed", 2), (0, 4500))
        self.assertEqual(counts("--replications", 10), (30, 0))
        self.assertEqual(counts(), (4500, 0))
        self.assertEqual(self.read("out/summary.csv"),
                         self.summary("c.json", "unbroken", "--threads", 1))
        self.write("out/notes.txt", "mine")
        self.assertEqual(counts("--fresh"), (0, 4500))
        self.assertEqual(self.stored("out"), 4500)
        self.assertEqual(self.read("out/notes.txt"), "mine")


class Stores(LongRun):
    def test_an_unreadable_store_is_left_alone(self):
        store = self.folder / "out/draws.sqlite"
        faults = [
            ("newer format", lambda: self.sql("out", "PRAGMA user_version=5")),
            ("damaged", lambda: store.write_bytes(b"not a database" * 99)),
            ("damaged", lambda: os.truncate(store, store.stat().st_size // 2)),
            ("checksum", lambda: self.sql("out", "UPDATE blocks SET records = "
                                          "zeroblob(length(records))"))]
        for message, spoil in faults:
            summary = self.summary("c.json", "out", "--fresh")
            spoil()
            content = store.read_bytes()
            for words in (self.command("out")[1:], ["report", "out"]):
                self.refused(words, message)
            self.assertEqual(store.read_bytes(), content)
            self.assertEqual(self.read("out/summary.csv"), summary)

    def test_report_and_export(self):
        self.summary("c.json", "out")
        self.mcsim("report", "out", "--alpha", 0.1, "--no-figures")
        summary = self.read("out/summary.csv")
        self.assertEqual(summary, self.summary("c.json", "direct", "--set",
                                               "alpha=0.1"))
        draws = rows_of(self.mcsim("export", "out").stdout)
        self.assertEqual(len(draws), 3 * 1500 * 6)
        rejections = [abs(float(row["estimate"]) - float(row["truth"]))
                      > 1.6448536269514722 * float(row["se"]) for row in draws
                      if (row["q"], row["estimator"]) == ("60", "HCA")]
        self.assert_close(sum(rejections) / 1500,
                          float(rows_of(summary)[-1]["rejection_rate"]))

    def test_a_file_system_without_locks(self):
        shim = self.preloading("no_locks")
        for words in (self.command("out", "--replications", 100)[1:],
                      self.command("out")[1:],
                      ["merge", "out", "--out", "whole", "--no-figures"]):
            self.assertIn("no locks", self.mcsim(*words, env=shim).stderr)
        self.assertEqual(self.read("whole/summary.csv"),
                         self.summary("c.json", "one"))

    def test_a_store_with_wald_statistics_opens_whole(self):
        done = self.reopen(ROOT / "tests/data/store-format-1-wald",
                           "summary.csv", "power.csv")
        self.assertIn("Reusing 20 ", done.stderr)

    def test_a_format_1_store_opens_whole(self):
        fixture = ROOT / "tests/data/store-format-1"
        shutil.copytree(fixture, self.folder / "old")
        self.mcsim("report", "old", "--no-figures")
        self.assert_columns_kept("old/summary.csv", fixture / "summary.csv")
        self.assertEqual(len(rows_of(self.mcsim("export", "old").stdout)), 240)
        done = self.mcsim("old/config.json", "--out", "old", "--no-figures",
                          "--replications", 30)
        self.assertIn("Reusing 40 ", done.stderr)


class Shards(LongRun):
    def shards(self, count, *words):
        for number in range(1, count + 1):
            self.mcsim("c.json", "--shard", f"{number}/{count}", *words)
        return [f"results/c/shard-{number}-of-{count}"
                for number in range(1, count + 1)]

    def test_merged_shards_equal_one_run(self):
        for setting in ("alpha=0.05", "redraw_controls_every=7",
                        "target_mcse=0.015"):
            shards = self.shards(3, "--set", setting)
            done = self.mcsim("merge", *shards[::-1], shards[1], "--out",
                              setting, "--no-figures")
            self.assertIn("count once", done.stderr)
            self.assertEqual(self.read(f"{setting}/summary.csv"),
                             self.summary("c.json", "one", "--set", setting))
            self.assertEqual(self.read(f"{setting}/power.csv"),
                             self.read("one/power.csv"))

    def test_a_shard_that_was_killed_at_once_is_missing(self):
        shards = self.shards(3)
        self.write(f"{shards[0]}/draws.sqlite", "")
        shutil.rmtree(self.folder / shards[2])
        (self.folder / shards[2]).mkdir()
        done = self.mcsim("merge", *shards, "--out", "out", "--no-figures",
                          status=1)
        self.assertIn("Missing shards: 1/3, 3/3.", done.stderr)
        self.refused(["merge", shards[0], "--out", "new"], "every shard")

    def test_missing_and_foreign_shards(self):
        shards = self.shards(4)
        done = self.mcsim("merge", shards[0], shards[2], "--out", "out",
                          "--no-figures", status=1)
        self.assertIn("Missing shards: 2/4, 4/4.", done.stderr)
        self.assertIn("partial", self.read("out/table.md"))
        self.summary("c.json", "other", "--shard", "2/4", "--seed", 2)
        self.refused(["merge", shards[0], "other", "--out", "new"],
                     "other belongs to a different study")
        self.assertFalse((self.folder / "new").exists())
