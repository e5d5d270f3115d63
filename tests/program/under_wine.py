"""The program for Windows, which MCSIM_EXE names, beside that for Linux.
scripts/check_platforms.sh runs these."""

import os

from harness import PUBLISHED, ROOT, ProgramTest, rows_of

EXE = ["wine", os.environ["MCSIM_EXE"]]
ODD = "Søren's 研究 β"
DATA = ROOT / "tests/data/cases/two_way_panel.csv"
STUDY = ["designA", "--set", "q=71,351", "--no-figures"]


class UnderWine(ProgramTest):
    def windows(self, *words, status=0):
        return self.call([*EXE, *words], status)

    def assert_same_numbers(self, found, expected):
        self.assertEqual(len(rows_of(found)), len(rows_of(expected)))
        for ours, theirs in zip(rows_of(found), rows_of(expected)):
            for key, text in theirs.items():
                if ours[key] != text:
                    self.assert_close(float(ours[key]), float(text), 1e-10,
                                      1e-14)

    def test_table_1(self):
        self.windows("designA", "--out", "out")
        self.windows("compare", "out", PUBLISHED)
        self.assertIn("image/svg", self.read("out/report.html"))

    def test_a_fit_and_an_audit_with_odd_names(self):
        (self.folder / ODD).mkdir()
        lines = DATA.read_text().splitlines(keepends=True)
        header = lines[0].replace("x", "größe", 1)
        data = self.write(f"{ODD}/löhne 1.csv", "".join([header, *lines[1:]]))
        words = [data, "y ~ größe | person + firm"]
        fit = ["fit", *words, "--format", "csv"]
        printed = self.windows(*fit).stdout
        self.assertIn("größe", printed)
        self.assert_same_numbers(printed, self.mcsim(*fit).stdout)

        audit = ["audit", *words, "--replications", 200, "--out"]
        self.windows(*audit, f"{ODD}\\prüfung")
        self.mcsim(*audit, "linux")
        self.assert_same_numbers(self.read(f"{ODD}/prüfung/summary.csv"),
                                 self.read("linux/summary.csv"))
        self.assertTrue(
            (self.folder / ODD / "prüfung/figures/rejection.pdf").exists())

    def test_a_missing_file_is_named(self):
        done = self.windows("fit", f"{ODD}.csv", "y ~ x", status=2)
        self.assertIn(ODD, done.stderr)

    def test_a_killed_run_resumes(self):
        words = [*STUDY, "--replications", 6000, "--out"]
        running = self.start([*EXE, *words, ODD])
        self.wait_until(lambda: (self.folder / ODD / "draws.sqlite").exists()
                        and self.committed_in(ODD) > 0)
        self.assertIn("another", self.windows(*words, ODD, status=2).stderr)
        running.kill()
        running.wait()
        self.assertLess(self.stored(ODD), 12000)
        self.windows(*words, ODD)
        self.windows(*words, "whole")
        self.assertEqual(self.read(f"{ODD}/summary.csv"),
                         self.read("whole/summary.csv"))

    def committed_in(self, out):
        """From a copy, since Wine's locks are not those of Linux."""
        (self.folder / "copy").mkdir(exist_ok=True)
        self.write("copy/draws.sqlite",
                   (self.folder / out / "draws.sqlite").read_bytes())
        return self.stored("copy")

    def test_a_store_from_linux_extends(self):
        self.mcsim(*STUDY, "--out", "out", "--replications", 100)
        done = self.windows(*STUDY, "--out", "out", "--replications", 300)
        self.assertIn("Computed 400 replications", done.stderr)
        self.mcsim(*STUDY, "--out", "linux", "--replications", 300)
        self.assert_same_numbers(self.read("out/summary.csv"),
                                 self.read("linux/summary.csv"))
