"""Carries a user's functions to other processes: fresh ones that the library
starts, or those of the joblib back end that the user has made active."""

import functools
import os
import pickle
import sys
import warnings
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ._core import worker_receive, worker_send
from ._function_calls import Answer, answer_call
from ._own_functions import OwnFunctions
from ._pickling import pickled
from ._request import McsimWarning

START = ("import sys; sys.path[:] = sys.argv[2:]; "
         "from mcsim._workers import serve_job; serve_job(sys.argv[1])")


@functools.lru_cache(maxsize=1)
def unpacked_session(packed: bytes) -> Callable[[dict[str, Any]], Answer]:
    """Makes this process like the session. Returns what answers a call."""
    try:
        functions, float_errors = pickle.loads(packed)
        np.seterr(**float_errors)
    except Exception as error:  # The session takes over, and says why.
        reply = {"unfit": f"{type(error).__name__}: {error}"}
        return lambda call: (reply, [])
    return lambda call: answer_call(call, functions)


def serve_job(path: str) -> None:
    """A worker's whole life."""
    answer = unpacked_session(Path(path).read_bytes())
    while (call := worker_receive()) is not None:
        answered = answer(call)
        sys.stdout.flush()
        worker_send(*answered)


def answer_packed(packed: bytes, call: dict[str, Any]) -> Answer:
    return unpacked_session(packed)(call)


def joblib_workers() -> int:
    """0 unless the user has chosen a back end with other processes. Threads
    would share the generators, and a fork is not safe after OpenMP."""
    joblib = sys.modules.get("joblib")
    if joblib is None:
        return 0
    back_end = joblib.parallel.get_active_backend()[0]
    if (getattr(back_end, "supports_sharedmem", False)
            or type(back_end).__name__ == "MultiprocessingBackend"):
        return 0
    count: int = joblib.effective_n_jobs(None)
    return count if count > 1 else 0


class Elsewhere:
    """Its `options` tell the library where the functions can run."""

    def __init__(self, functions: OwnFunctions, threads: Any,
                 folder: str) -> None:
        self.options: dict[str, Any] = {}
        if threads == 1 or not sys.executable:
            return
        try:
            self.packed = pickled((functions, np.geterr()))
        except Exception as error:  # Any object may refuse in its own way.
            warnings.warn(
                "The functions run in this session, on one core, since they "
                f"cannot be sent to another process: {error}", McsimWarning,
                stacklevel=5)
            return
        if count := joblib_workers():
            self.options = {"back_end": count}
            return
        path = os.path.join(folder, "session.pickle")
        Path(path).write_bytes(self.packed)
        self.options = {
            "command": [sys.executable, "-c", START, path,
                        *map(str, sys.path)],
            "environment": {"TMPDIR": folder, "MPLBACKEND": "agg"}}

    def answers(self, calls: list[dict[str, Any]]) -> list[Answer]:
        if not calls:
            return []
        joblib = sys.modules["joblib"]
        return list(joblib.Parallel(batch_size=1)(
            joblib.delayed(answer_packed)(self.packed, call)
            for call in calls))
