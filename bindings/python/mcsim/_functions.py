"""A user's methods and generating function, for the library."""

import contextlib
import tempfile
from typing import Any, Callable, Iterator, Optional

from ._core import Job
from ._function_calls import answer_call
from ._function_code import Reach
from ._own_functions import OwnFunction, OwnFunctions, keeping_random_state
from ._request import Request
from ._workers import Elsewhere


def described(functions: OwnFunctions) -> Optional[dict[str, Any]]:
    if not functions.methods and functions.generate is None:
        return None
    words: set[str] = set()

    def describe(one: OwnFunction) -> dict[str, Any]:
        reach = Reach(one.function)
        words.update(reach.words)
        return {"name": one.name, "code": " ".join(sorted(reach.digests)),
                "takes_truth": "truth" in one.optional,
                "takes_alpha": "alpha" in one.optional}

    parts: dict[str, Any] = {
        "language": "Python",
        "methods": [describe(one) for one in functions.methods.values()]}
    if functions.generate is not None:
        parts["generate"] = describe(functions.generate)
    return {**parts, "words": list(words)}


@contextlib.contextmanager
def serving(functions: OwnFunctions, request: Request
            ) -> Iterator[Optional[Callable[[Job], None]]]:
    """Gives the request the functions, and yields what answers their calls."""
    parts = described(functions)
    if parts is None:
        yield None
        return
    with tempfile.TemporaryDirectory() as folder, keeping_random_state():
        elsewhere = Elsewhere(functions, request.options["threads"], folder)
        request.options["functions"] = {**parts, **elsewhere.options}

        def serve(job: Job) -> None:
            for_back_end = []
            while waiting := job.take_call():
                if "elsewhere" not in waiting["call"]:
                    job.answer_call(waiting["id"],
                                    *answer_call(waiting["call"], functions))
                    break
                for_back_end.append(waiting)
                # The other threads' calls are about to come.
                if len(for_back_end) < elsewhere.options["back_end"]:
                    job.wait(0.05)
            answers = elsewhere.answers([one["call"] for one in for_back_end])
            for one, answer in zip(for_back_end, answers):
                job.answer_call(one["id"], *answer)

        yield serve
