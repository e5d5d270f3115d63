"""Runs the built program in a scratch folder, as a user would."""

import csv
import io
import json
import os
import re
import shutil
import sqlite3
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MCSIM_BUILD", ROOT / "build"))
PROGRAM = str(BUILD / "mcsim")
PUBLISHED = ROOT / "configs/reference/jochmans2022.csv"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def config_in(path):
    return json.loads(re.sub(r"^//.*", "", path.read_text(), flags=re.M))


class ProgramTest(unittest.TestCase):
    maxDiff = 2000

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def call(self, command, status=0, **options):
        done = subprocess.run(
            [str(word) for word in command], cwd=self.folder, timeout=600,
            capture_output=True, encoding="utf-8", errors="replace", **options)
        self.assertEqual(done.returncode, status,
                         done.stderr + done.stdout[-2000:])
        return done

    def tool(self, name):
        """conda-forge, unlike apt, does not supply them all."""
        if not shutil.which(name) and (ROOT / "build-conda/tools").is_dir():
            self.skipTest(f"{name} is not installed")
        return name

    def mcsim(self, *words, status=0, **options):
        return self.call([PROGRAM, *words], status, **options)

    def start(self, command):
        process = subprocess.Popen(
            [str(word) for word in command], cwd=self.folder, text=True,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def refused(self, words, *parts):
        done = self.mcsim(*words, status=2)
        self.assertEqual(done.stdout, "")
        for part in parts:
            self.assertIn(part, done.stderr)

    def write(self, name, content):
        if isinstance(content, dict):
            content = json.dumps(content)
        if isinstance(content, str):
            content = content.encode()
        (self.folder / name).write_bytes(content)
        return name

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def summary(self, config, out, *words):
        """Runs a study without figures, and returns summary.csv."""
        self.mcsim(config, "--out", out, "--no-figures", *words)
        return self.read(f"{out}/summary.csv")

    def fit(self, data, formula, *words):
        done = self.mcsim("fit", data, formula, "--format", "json", *words)
        return json.loads(done.stdout, parse_constant=self.fail)

    def sql(self, out, statement):
        store = sqlite3.connect(self.folder / out / "draws.sqlite", timeout=30)
        try:
            with store:
                return store.execute(statement).fetchall()
        finally:
            store.close()

    def stored(self, out):
        """The number of committed replications; -1 with no store yet."""
        try:
            return self.sql(out, "SELECT total(count) FROM blocks")[0][0]
        except sqlite3.OperationalError:
            return -1

    def wait_until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.02)

    def assert_close(self, found, expected, relative=1e-9, floor=0.0):
        self.assertLessEqual(abs(found - expected),
                             max(relative * abs(expected), floor))

    def assert_columns_kept(self, name, fixture):
        expected = rows_of(fixture.read_text())
        self.assertEqual([{key: row[key] for key in expected[0]}
                          for row in rows_of(self.read(name))], expected)

    def reopen(self, fixture, *kept):
        """Copies a store to "old", rebuilds the files that must be kept, and
        runs its config there."""
        shutil.copytree(fixture, self.folder / "old")
        self.mcsim("report", "old", "--no-figures")
        for name in kept:
            self.assert_columns_kept(f"old/{name}", fixture / name)
        return self.mcsim("old/config.json", "--out", "old", "--no-figures")

    def preloading(self, shim, **variables):
        """An environment in which a library of tests/support comes first."""
        return dict(os.environ, LD_PRELOAD=BUILD / f"tests/lib{shim}.so",
                    **{name: str(value) for name, value in variables.items()})
