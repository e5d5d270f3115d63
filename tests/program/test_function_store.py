"""What the program does with a store of a user's functions."""

import shutil

from harness import ROOT, ProgramTest, rows_of

# It has a generated design, a method of each form, and failures of each kind.
FIXTURE = ROOT / "tests/data/store-format-4"
KEPT = ("summary.csv", "power.csv", "errors.csv")


class FourthFormat(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(FIXTURE, self.folder / "old")

    def test_its_fixture_opens_whole_and_merges(self):
        self.mcsim("report", "old", "--no-figures")
        self.mcsim("merge", "old", "--out", "copy", "--no-figures")
        for name in KEPT:
            self.assert_columns_kept(f"old/{name}", FIXTURE / name)
            self.assert_columns_kept(f"copy/{name}", FIXTURE / name)

    def test_its_draws_are_exported(self):
        draws = rows_of(self.mcsim("export", "old").stdout)
        failed = {(row["law"], row["replication"])
                  for row in rows_of((FIXTURE / "errors.csv").read_text())
                  if row["method"] == "generate"}
        self.assertTrue(failed)
        for row in draws:
            if (row["law"], row["replication"]) in failed:
                self.assertEqual((row["status"], row["estimate"]),
                                 ("undefined", ""))
            elif row["estimator"] == "interval":
                self.assertEqual((row["p"], row["ci_low"]), ("", "0"))

    def test_an_interval_tells_nothing_of_another_level(self):
        self.mcsim("report", "old", "--no-figures", "--alpha", 0.2)
        for row in rows_of(self.read("old/summary.csv")):
            self.assertEqual(row["rejection_rate"] == "",
                             row["estimator"] == "interval")

    def test_it_is_not_extended(self):
        before = (self.folder / "old/draws.sqlite").read_bytes()
        for config in ("panel", "old/config.json"):
            done = self.mcsim(config, "--out", "old", status=2)
            self.assertIn("never holds code", " ".join(done.stderr.split()))
        self.assertEqual((self.folder / "old/draws.sqlite").read_bytes(),
                         before)

    def test_a_changed_message_is_damage(self):
        self.sql("old", "UPDATE failures SET message = 'other'")
        done = self.mcsim("report", "old", status=2)
        self.assertIn("checksum", done.stderr)
