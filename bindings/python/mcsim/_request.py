"""Passes a request to the library, and waits for its reply."""

import json
import os
import shutil
import sys
import warnings
from typing import Any, Callable, Optional

import numpy as np

try:
    from ._core import Job, RequestError
except ImportError as error:
    raise ImportError(
        f"mcsim could not be loaded: {error}. Install the wheel for this "
        "platform, or build mcsim on this machine.") from error


class InputError(ValueError):
    """A fault in the data, the model or an argument, with its remedy."""


class McsimWarning(UserWarning):
    """A reason to doubt a result."""


ERRORS = {"input": InputError, "memory": MemoryError, "other": RuntimeError}


def plain_value(value: Any) -> Any:
    """What JSON can hold of a path, an array or a NumPy number."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    raise ValueError(f"a {type(value).__name__} is not allowed")


def is_watched() -> bool:
    """Whether someone sees standard error, on a terminal or in a notebook."""
    return sys.stderr is not None and (
        sys.stderr.isatty()
        or type(sys.stderr).__module__.startswith("ipykernel"))


def wait_for(job: Job, shows_progress: bool,
             serve: Optional[Callable[[Job], None]]) -> None:
    """`serve` answers the calls of the user's functions."""
    width = 0
    try:
        while not job.wait(0.1):
            if serve:
                serve(job)
            line = job.progress() if shows_progress else ""
            width = max(width, len(line))
            if line:
                print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
    finally:
        job.stop()
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


class Request:
    """Options by their names, and the arrays that they refer to."""

    def __init__(self, **options: Any) -> None:
        self.options = options
        self.arrays: list[Any] = []

    def numbers(self, values: Any) -> int:
        self.arrays.append(np.require(values, np.float64, ["C", "A"]))
        return len(self.arrays) - 1

    def labels(self, codes: Any, levels: Any) -> dict[str, Any]:
        self.arrays.append(np.require(codes, np.intc, ["C", "A"]))
        return {"codes": len(self.arrays) - 1,
                "levels": [str(level) for level in levels]}

    def text(self, work: str) -> str:
        members = [f'"work": "{work}"',
                   f'"width": {shutil.get_terminal_size((100, 24)).columns}']
        for key, value in self.options.items():
            if value is None:
                continue
            try:
                text = json.dumps(value, default=plain_value, allow_nan=False,
                                  ensure_ascii=False)
                text.encode()
            except (TypeError, ValueError, RecursionError) as error:
                raise InputError(
                    f"'{key}' must be made of finite numbers, valid strings, "
                    f"lists and dicts: {error}") from None
            members.append(f'"{key}": {text}')
        return "{" + ", ".join(members) + "}"

    def send(self, work: str, progress: Optional[bool],
             serve: Optional[Callable[[Job], None]] = None) -> dict[str, Any]:
        """Warnings point to the caller of the function that calls this."""
        try:
            job = Job(self.text(work), self.arrays)
        except RequestError as error:
            raise InputError(str(error)) from None
        wait_for(job, is_watched() if progress is None else progress, serve)
        reply = job.reply()
        if "error" in reply:
            raise ERRORS[reply["cause"]](reply["error"])
        for note in reply.get("notes", []):
            print(note, file=sys.stderr)
        for warning in reply["warnings"]:
            warnings.warn(warning, McsimWarning, stacklevel=3)
        return reply
