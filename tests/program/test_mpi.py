"""Runs by several MPI ranks equal those of one process."""

import json
import os
import signal
import unittest
from pathlib import Path

from harness import PROGRAM
from rich_study import write_everything
from test_long_runs import ENDLESS, LongRun

MPIEXEC = os.environ.get("MCSIM_MPIEXEC", "")
# Loopback only, and allowed in a container with few cores.
LAUNCHER = [MPIEXEC, "--allow-run-as-root", "--oversubscribe", "--mca", "btl",
            "self,tcp", "--mca", "btl_tcp_if_include", "lo", "--mca",
            "oob_tcp_if_include", "lo", "--mca", "pml", "ob1", "-n", "3"]


@unittest.skipUnless(os.path.isfile(MPIEXEC), "this build has no MPI")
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
        if widest == "baseline":
            self.skipTest("this processor lacks AVX2")
        self.launch([self.command("out"), ["env", "MCSIM_KERNELS=baseline",
                                           *self.command("out")]])
        self.assertEqual(json.loads(self.read("out/run.json"))["kernels"],
                         f"{widest}, baseline")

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

    def test_an_error_keeps_its_status_on_any_rank(self):
        self.write("c.json", {"design": {
            "type": "custom", "n": 20, "formula": "y ~ x", "weights": "w",
            "truth": {"x": 0}, "variables": [
                {"name": "x", "value": "normal()"},
                {"name": "y", "value": "normal()"},
                {"name": "w", "value": "uniform() - 1e-5"}]}})
        done = self.call(LAUNCHER + self.command("out", *ENDLESS), 2)
        self.assertIn("no weight may be negative", done.stderr)
