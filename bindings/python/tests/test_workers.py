"""A user's functions in other processes."""

import ctypes
import os
import signal
import subprocess
import sys
import textwrap
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import WINDOWS, needs, posix_only
from own_functions import DUMMIES, GENERATED, flaky, generate, hc0, run

import mcsim

# As in a notebook, nothing of it can be imported.
NOTEBOOK = """
import collections, dataclasses, enum, functools, os, warnings
import mcsim, numpy as np, xml.sax.saxutils
warnings.simplefilter("error")
Result = collections.namedtuple("Result", "estimate se")
class Kind(enum.Enum):
    PLAIN = 1
@dataclasses.dataclass
class Rule:
    kind: Kind
    factors: list = dataclasses.field(default_factory=list)
    @property
    def factor(self):
        return len(dataclasses.asdict(self)["factors"]) * self.kind.value
@functools.lru_cache
def factorial(k):
    return k * factorial(k - 1) if k else 1
def make(scale):
    def method(data, parameters):
        open(f"{os.getpid()}.pid", "w").close()
        return Result(data.y.mean() + np.random.normal(),
                      scale * RULE.factor * len(xml.sax.saxutils.escape("<")))
    return method
RULE = Rule(Kind.PLAIN, [1, 2])
methods = {"a": make(2), "b": functools.partial(make(1), parameters=0),
           "c": lambda data: {"se": factorial(3)}}
mcsim.run("panel", 50, threads=2)
one, two = (mcsim.run("panel", 30, threads=threads, methods=methods).summary
            for threads in (1, 2))
assert one.equals(two)
"""
ENDLESS = """
import mcsim, os, subprocess, sys, time
def slow(data):
    open(f"{os.getpid()}.pid", "w").close()
    if os.path.exists("hang"):
        child = subprocess.Popen([sys.executable, "-c",
                                  "import time; time.sleep(600)"])
        open(f"{child.pid}.pid", "w").close()
        open(f"{os.getpid()}.hangs", "w").close()
        time.sleep(600)
    open("calls", "a").write(".")
    return {"se": 1.0}
mcsim.run({"design": {"type": "dummies", "n": 20, "q": 1}}, 10 ** 9,
          threads=2, out="out", methods={"slow": slow})
"""


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_alive(pid):
    if WINDOWS:
        system, to_wait, running = ctypes.windll.kernel32, 0x100000, 258
        process = system.OpenProcess(to_wait, False, int(pid))
        return process and system.WaitForSingleObject(process, 0) == running
    try:
        return ") Z " not in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return False


def alive_among(folder):
    return [file.stem for file in folder.glob("*.pid") if is_alive(file.stem)]


def test_a_notebooks_functions_run_in_other_processes(tmp_path):
    done = subprocess.run([sys.executable, "-c", textwrap.dedent(NOTEBOOK)],
                          cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert len(list(tmp_path.glob("*.pid"))) == 3
    assert not alive_among(tmp_path)


@pytest.mark.filterwarnings("ignore:flaky failed")
@pytest.mark.parametrize("back_end", [False, pytest.param(
    True, marks=pytest.mark.skipif(WINDOWS, reason="loky hangs in Wine"))])
def test_the_results_do_not_depend_on_the_processes(back_end, tmp_path):
    def noting(data):
        (tmp_path / f"{os.getpid()}.pid").write_text(
            str("joblib.externals.loky.process_executor" in sys.modules))
        return hc0(data)

    options = dict(methods={"flaky": flaky, "mine": noting}, generate=generate)
    one = run(GENERATED, **options)
    if back_end:
        with needs("joblib").parallel_backend("loky", n_jobs=2):
            two = run(GENERATED, threads=None, **options)
    else:
        two = run(GENERATED, threads=2, **options)
    assert not any("session" in warning for warning in two.warnings)
    pd.testing.assert_frame_equal(one.summary, two.summary, check_exact=True)
    pd.testing.assert_frame_equal(one.errors, two.errors)
    assert {file.read_text() for file in tmp_path.glob("*.pid")
            if file.stem != str(os.getpid())} == {str(back_end)}


def test_what_cannot_run_elsewhere_runs_in_the_session(monkeypatch):
    lock = threading.Lock()
    monkeypatch.setattr(np, "only_here", 2.0, raising=False)

    def locked(data):
        with lock:
            return {"se": 2.0}

    def rare(data):
        return {"se": np.only_here if data.y[0] > 3 else 2.0}

    for method, message in ((locked, "cannot be sent"),
                            (rare, "fails with: AttributeError"),
                            (lambda data: {"se": getattr(np, "only_here", 1)},
                             "gives other results")):
        with pytest.warns(mcsim.McsimWarning, match=message):
            study = run({**DUMMIES, "estimators": []}, 200, threads=2,
                        methods={"mine": method})
        assert study.errors.empty and (study.summary.mean_se == 2).all()


def test_a_function_with_a_generator_of_its_own_is_found_out():
    with pytest.warns(mcsim.McsimWarning, match="cannot be reproduced"):
        run(DUMMIES, methods={
            "mine": lambda data: {"se": np.random.default_rng().random()}})


def test_a_worker_that_dies_loses_nothing(tmp_path):
    fatal = mcsim.draw(DUMMIES, 300, cell={"q": 1}).y[0]

    def mortal(data):
        (tmp_path / f"{os.getpid()}.pid").touch()
        if data.y[0] == fatal:
            os._exit(3)
        return hc0(data)

    options = dict(methods={"mine": mortal}, out=tmp_path / "out")
    with pytest.raises(RuntimeError, match=r"q = 1, .* died \(status 3\)"):
        run(DUMMIES, 400, threads=2, **options)
    assert alive_among(tmp_path) == [str(os.getpid())]
    fatal = None
    resumed = run(DUMMIES, 400, **options)
    assert "HC0, mine are reused" in resumed.notes[0]
    assert resumed.summary.equals(
        run(DUMMIES, 400, methods={"mine": hc0}).summary)


@pytest.mark.parametrize("how", [
    pytest.param(signal.SIGINT, marks=posix_only),
    signal.SIGTERM if WINDOWS else signal.SIGKILL])
def test_no_process_outlives_the_session(how, tmp_path):
    session = subprocess.Popen([sys.executable, "-c", ENDLESS], cwd=tmp_path,
                               stderr=subprocess.DEVNULL,
                               env={**os.environ, "TMPDIR": str(tmp_path)})
    calls = tmp_path / "calls"
    wait_until(lambda: calls.exists() and calls.stat().st_size > 1000)
    (tmp_path / "hang").touch()
    wait_until(lambda: len(list(tmp_path.glob("*.hangs"))) == 2)
    session.send_signal(how)
    session.wait(60)
    wait_until(lambda: not alive_among(tmp_path))
    if how == signal.SIGINT:
        summary = pd.read_csv(tmp_path / "out/summary.csv")
        assert summary.replications.min() > 100
