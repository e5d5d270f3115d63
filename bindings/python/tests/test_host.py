"""What a call does, and does not do, to the interpreter."""

import subprocess
import sys
import textwrap

import pytest
from conftest import posix_only

START = """
import multiprocessing, os, signal, sys, threading, time
import mcsim, numpy as np
def study(seed=1):
    return mcsim.run("panel", 200, seed, threads=2).summary.to_json()
def interrupt(seconds):
    threading.Timer(seconds, signal.raise_signal, [signal.SIGINT]).start()
"""
# Each would take many minutes, far past the limit of run_script().
ENDLESS = {
    "run": "mcsim.run('designA', 10 ** 7, progress=True)",
    "audit": "mcsim.audit('y ~ x', data, replications=10**7, progress=True)",
    "fit": "mcsim.fit('y ~ x', data, estimators='WCR', progress=True, "
           "bootstrap_draws=999_999)"}


def run_script(text):
    done = subprocess.run(
        [sys.executable, "-c", START + textwrap.dedent(text)],
        capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.parametrize("work", ENDLESS)
def test_long_work_shows_progress_and_stops_on_ctrl_c(work):
    # The timer's thread can run only if the call releases the GIL.
    done = run_script(f"""
        x, y = np.random.default_rng(1).normal(size=(2, 200_000))
        data = dict(x=x, y=y)
        before = study()
        interrupt(2.5)
        try:
            {ENDLESS[work]}
        except KeyboardInterrupt:
            print(study() == before)
        """)
    assert done.stdout == "True\n"
    assert ("Working for" if work == "fit" else " replications") in done.stderr


def test_an_interrupted_study_keeps_its_draws(tmp_path):
    run_script(f"""
        interrupt(1.5)
        try:
            mcsim.run("designA", 10 ** 7, out={str(tmp_path)!r})
        except KeyboardInterrupt:
            pass
        """)
    assert '"partial"' in (tmp_path / "run.json").read_text()


def test_forked_workers_and_threads_get_the_same_results():
    done = run_script("""
        from multiprocessing.pool import ThreadPool
        expected = [study(seed) for seed in (1, 2, 3)]
        forked = ThreadPool if os.name == "nt" else (
            multiprocessing.get_context("fork").Pool)
        for kind in (forked, ThreadPool):
            with kind(2) as pool:
                print(pool.map(study, (1, 2, 3)) == expected)
        """)
    assert done.stdout == "True\nTrue\n"


@posix_only
def test_nothing_is_printed_or_changed():
    done = run_script("""
        import locale, random
        def state():
            # The last seven digits are the standard signals.
            with open("/proc/self/status") as status:
                signals = [line.split()[1][-7:] for line in status
                           if line.startswith(("SigBlk", "SigIgn", "SigCgt"))]
            return (signals, signal.getsignal(signal.SIGINT), os.getcwd(),
                    locale.setlocale(locale.LC_ALL), dict(os.environ),
                    np.random.get_state()[1].tolist(), random.getstate())
        before = state()
        study()
        mcsim.fit("y ~ x", dict(x=range(99), y=np.cos(range(99))))
        assert state() == before
        """)
    assert done.stdout + done.stderr == ""


@posix_only
def test_a_decimal_comma_in_the_locale_changes_nothing(tmp_path):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1",
                    tmp_path / "de_DE"], check=True)
    done = run_script(f"""
        import locale
        def results():
            data = dict(x=np.arange(99), y=np.cos(range(99)))
            return study(), repr(mcsim.fit("y ~ I(x^1.5)", data, alpha=0.1))
        before = results()
        os.environ["LOCPATH"] = {str(tmp_path)!r}
        locale.setlocale(locale.LC_ALL, "de_DE")
        print(results() == before, locale.localeconv()["decimal_point"])
        """)
    assert done.stdout == "True ,\n"


@pytest.mark.parametrize("kernels, expected", [("baseline", "ran"),
                                               ("sse", "names no kernels")])
def test_the_kernels_are_chosen_at_run_time(kernels, expected, tmp_path):
    done = run_script(f"""
        os.environ["MCSIM_KERNELS"] = "{kernels}"
        try:
            mcsim.run("panel", 10, out={str(tmp_path)!r})
            record = open({str(tmp_path / "run.json")!r}).read()
            assert '"baseline"' in record and "native" not in record
            print("ran")
        except mcsim.InputError as error:
            print(error)
        """)
    assert expected in done.stdout
