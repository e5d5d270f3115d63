"""However a run is broken up, summary.csv is the same."""

import json
import os
import random
import resource
import shutil
import signal
import time
from pathlib import Path

from harness import PROGRAM, ROOT, ProgramTest, rows_of
from rich_study import write_everything

STUDY = {"design": {"type": "dummies", "n": 80, "pi": 0.1},
         "grid": {"q": [1, 30, 60]}, "replications": 1500,
         "alternatives": [0.3]}
ENDLESS = ["--replications", "1e9"]
MPIEXEC = os.environ.get("MCSIM_MPIEXEC", "")
# Loopback only, and allowed in a container with few cores.
LAUNCHER = [MPIEXEC, "--allow-run-as-root", "--oversubscribe", "--mca", "btl",
            "self,tcp", "--mca", "btl_tcp_if_include", "lo", "--mca",
            "oob_tcp_if_include", "lo", "--mca", "pml", "ob1", "-n", "3"]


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
            ("newer format", lambda: self.sql("out", "PRAGMA user_version=3")),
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


if MPIEXEC:
    class Mpi(LongRun):
        def ranks(self, launcher):
            children = []
            for task in Path(f"/proc/{launcher.pid}/task").iterdir():
                children += (task / "children").read_text().split()
            return sorted(map(int, children))

        def test_ranks_equal_one_run(self):
            for words in ([], ["--set", "redraw_controls_every=7"],
                          ["--set", "target_mcse=0.015", *ENDLESS]):
                done = self.call(LAUNCHER + self.command("out", "--threads", 2,
                                                         *words))
                self.assertEqual(done.stdout.count("Average width"), 1)
                self.assertEqual(json.loads(self.read("out/run.json"))
                                 ["ranks"], 3)
                self.assertEqual(self.read("out/summary.csv"),
                                 self.summary("c.json", "one", *words))

        def test_ranks_add_estimators_to_a_rich_study(self):
            config = write_everything(self)
            self.summary(config, "out", "--set", "estimators=HCA,mine",
                         "--replications", 200)
            self.call([*LAUNCHER, PROGRAM, config, "--out", "out",
                       "--no-figures"])
            self.assertEqual(self.read("out/summary.csv"),
                             self.summary(config, "one", "--threads", 1))

        def test_a_rank_is_killed_and_the_run_resumed(self):
            launcher = self.start(LAUNCHER + self.command("out", *ENDLESS))
            self.wait_until(lambda: self.stored("out") > 0)
            os.kill(self.ranks(launcher)[-1], signal.SIGKILL)
            self.assertNotEqual(launcher.wait(60), 0)
            self.resume_and_compare("out")

        def test_a_signal_to_one_rank_stops_all(self):
            for out, words in (("whole", []), ("part", ["--shard", "1/2"])):
                launcher = self.start(
                    LAUNCHER + self.command(out, *ENDLESS, *words))
                self.wait_until(lambda: self.stored(out) > 0)
                os.kill(self.ranks(launcher)[-1], signal.SIGTERM)
                self.assertEqual(launcher.wait(60), 130)
                self.assertIn("partial", self.read(f"{out}/table.md"))

        def test_ranks_with_different_configs_are_refused(self):
            done = self.call(LAUNCHER + self.command("out") + [":", "-n", "1"]
                             + self.command("out", "--seed", 2), 1)
            self.assertIn("another config", done.stderr)

        def launch(self, commands, status=0, patient=False):
            """A patient launcher kills no rank when another fails."""
            words = LAUNCHER[:-2]
            for number, command in enumerate(commands):
                if patient:
                    command = ["sh", "-c", f'"$@"; echo $? > status{number}',
                               "sh", *command]
                words = words + ["-n", "1", *command, ":"]
            return self.call(["timeout", "120", *words[:-1]], status)

        def test_the_kernels_of_all_ranks_are_named(self):
            self.mcsim(*self.command("one")[1:])
            widest = json.loads(self.read("one/run.json"))["kernels"]
            self.launch([self.command("out"), ["env", "MCSIM_KERNELS=baseline",
                                               *self.command("out")]])
            self.assertEqual(json.loads(self.read("out/run.json"))["kernels"],
                             ", ".join(sorted({widest, "baseline"})))

        def test_ranks_with_different_shards_run_them_all(self):
            self.launch([self.command(f"s{number}", "--shard", f"{number}/3")
                         for number in (1, 2, 3, 2)])
            self.assertEqual(json.loads(self.read("s2/run.json"))["ranks"], 2)
            self.mcsim("merge", "s1", "s2", "s3", "--out", "out",
                       "--no-figures")
            self.assertEqual(self.read("out/summary.csv"),
                             self.summary("c.json", "one"))

        def test_any_other_disagreement_is_refused(self):
            for other in (self.command("b"),
                          self.command("a", "--replications", 9),
                          self.command("a", "--shard", "1/2")):
                done = self.launch([self.command("a"), other], 1)
                self.assertIn("nothing was run", done.stderr)
                self.assertFalse((self.folder / "a").exists())
            self.launch([self.command("a", "--no-mpi"),
                         self.command("b", "--no-mpi", "--seed", 2)])
            self.assertEqual((self.stored("a"), self.stored("b")),
                             (4500, 4500))

        def test_no_rank_waits_for_one_that_failed(self):
            (self.folder / "bad").mkdir()
            self.write("bad/draws.sqlite", "not a database" * 99)
            good = self.command("out")
            for commands in ([[PROGRAM, "absent.json"], good],
                             [good + ["--mistyped"], good],
                             [good, good + ["--threads", "0"]],
                             [self.command("bad")] * 2):
                self.launch(commands, patient=True)
                self.assertEqual(self.read("status0") + self.read("status1"),
                                 "2\n2\n")

        def test_a_failed_shard_does_not_cost_the_others(self):
            self.launch([[PROGRAM, "absent.json", "--shard", "1/2"],
                         self.command("out", "--shard", "2/2")], 2)
            self.assertEqual(self.stored("out"), 2250)
