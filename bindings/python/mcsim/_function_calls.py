"""Answers the library's calls of a user's functions, in any process."""

import contextlib
import copy
import functools
import inspect
import random
import warnings
from typing import Any, Callable, Iterator, Mapping, Optional

import numpy as np
import pandas as pd

from ._columns import column_of
from ._frames import frame_of, library_of
from ._function_results import WrongShape, described_value, result_parts
from ._request import InputError, Request

Answer = tuple[dict[str, Any], list[Any]]  # a reply, and its arrays
# Python itself hides these.
HIDDEN_WARNINGS = (DeprecationWarning, PendingDeprecationWarning,
                   ImportWarning, ResourceWarning)


class OwnFunction:
    """It gets the parameters, `rng`, `truth` and `alpha` if it takes them."""

    def __init__(self, name: str, function: Callable[..., Any],
                 is_method: bool) -> None:
        self.name, self.function = name, function
        arguments = inspect.signature(function).parameters
        offered = ("rng", "truth", "alpha") if is_method else ("rng",)
        self.optional = [key for key in offered if key in arguments]
        # Those before the parameters may come in any order, so go by name.
        self.by_name = [key for key, one in arguments.items()
                        if one.kind is one.POSITIONAL_OR_KEYWORD
                        and key not in offered][:1 + is_method]
        kinds = [one.kind for key, one in arguments.items()
                 if key not in offered]
        if inspect.Parameter.POSITIONAL_ONLY in kinds or (
                inspect.Parameter.VAR_POSITIONAL in kinds):
            self.by_name = []
        elif not self.by_name and is_method:
            raise InputError(f"the method '{name}' has no argument for the "
                             "data; write f(data, parameters)")
        self.places = (2 if inspect.Parameter.VAR_POSITIONAL in kinds else sum(
            kind <= inspect.Parameter.POSITIONAL_OR_KEYWORD for kind in kinds))

    def __call__(self, data: list[Any], call: dict[str, Any], seed: Any,
                 truth: Any = None) -> Any:
        # Both are Mersenne Twisters, which one seed would make twins.
        np.random.seed(seed)
        random.seed(int.from_bytes(seed.tobytes() + b"\1", "little"))
        named: dict[str, Any] = {}
        if "rng" in self.optional:
            named["rng"] = np.random.default_rng(seed)
        if "truth" in self.optional:
            named["truth"] = (truth[0] if len(truth) == 1
                              else pd.Series(truth, call["keys"]))
        if "alpha" in self.optional:
            named["alpha"] = call["alpha"]
        given = [*data, {key: copy.deepcopy(value) if isinstance(
            value, (list, dict)) else value
            for key, value in call["parameters"].items()}]
        if self.by_name:
            return self.function(**dict(zip(self.by_name, given)), **named)
        return self.function(*given[:self.places], **named)


class OwnFunctions:
    def __init__(self, methods: Any, generate: Any) -> None:
        methods = {} if methods is None else methods
        if not isinstance(methods, Mapping) or not all(
                isinstance(name, str) and callable(function)
                for name, function in methods.items()):
            raise InputError(
                "'methods' must be a dict of functions by their names, as in "
                "methods={\"mine\": f}; built-in ones go in 'estimators'")
        if generate is not None and not callable(generate):
            raise InputError(f"'generate' is a {type(generate).__name__}; "
                             "give a function of the parameters")
        self.methods = {name: OwnFunction(name, function, True)
                        for name, function in methods.items()}
        self.generate = (None if generate is None
                         else OwnFunction("generate", generate, False))
        self.data: Any = None  # an audit's


@contextlib.contextmanager
def keeping_random_state() -> Iterator[None]:
    states = np.random.get_state(), random.getstate()
    try:
        yield
    finally:
        np.random.set_state(states[0])
        random.setstate(states[1])


def attempt(work: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """With any failure. A wrong shape is none, since it ends the study."""
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        try:
            outcome = work()
        except WrongShape as error:
            return {"shape": str(error)}
        except Exception as error:  # It is the user's, and is listed.
            return {"failure": {"kind": "error", "message":
                                f"{type(error).__name__}: {error}"}}
    texts = dict.fromkeys(str(one.message) for one in heard
                          if not issubclass(one.category, HIDDEN_WARNINGS))
    if texts:
        outcome["failure"] = {"kind": "warning",
                              "message": "; ".join(list(texts)[:3])}
    return outcome


@functools.lru_cache(maxsize=4)
def index_of(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names)


def drawn_frame(columns: dict[str, Any]) -> pd.DataFrame:
    """From the library's bytes and lists of texts."""
    if all(isinstance(values, bytes) for values in columns.values()):
        block = np.frombuffer(bytearray().join(columns.values()))
        return pd.DataFrame(block.reshape(len(columns), -1).T, copy=False,
                            columns=index_of(tuple(columns)).view())
    return pd.DataFrame({
        name: np.frombuffer(values) if isinstance(values, bytes) else values
        for name, values in columns.items()})


def seeds_of(call: dict[str, Any]) -> Any:
    """By draw, and then by function with `generate` first."""
    return np.frombuffer(call["seeds"]).astype(np.uint32).reshape(
        -1, 1 + len(call["methods"]), 4)


def generated_sample(generate: OwnFunction, call: dict[str, Any],
                     seed: Any = None) -> Any:
    data = generate([], call, seeds_of(call)[0, 0] if seed is None else seed)
    if isinstance(data, pd.DataFrame):
        return data
    try:
        if isinstance(data, dict):
            return pd.DataFrame(data)
        frame_of(data)
    except ValueError:
        raise WrongShape(
            f"'generate' returned {described_value(data)}. It must return a "
            "data frame, or a dict of columns that have as many rows"
        ) from None
    return data


def wanted_columns(data: Any, call: dict[str, Any],
                   arrays: Request) -> list[dict[str, Any]]:
    """Those that the library reads of a generated sample."""
    frame = frame_of(data)
    places = {name: place for place, name in enumerate(frame.names)}
    columns = []
    for use in call["columns"]:
        name = use["name"]
        if name not in places:
            raise WrongShape(f"'generate' returned no column '{name}', "
                             "unlike in its first draw")
        try:
            column = column_of(frame.column(places[name]), use["as_label"],
                               arrays)
        except InputError as error:
            raise WrongShape(f"in what 'generate' returned, {error}") from None
        columns.append({"name": name, **column})
    return columns


def audited_sample(data: pd.DataFrame, audited: dict[str, Any],
                   draw: dict[str, Any]) -> pd.DataFrame:
    """The user's data with an audit's draw in them."""
    def places(values: bytes) -> Any:
        return np.frombuffer(values).astype(np.intp)

    if audited["outcome"] not in data:
        raise WrongShape(
            "an audit gives the methods the data with a new outcome, and "
            f"{audited['expression']} is no column there, nor the log of one; "
            "add it to the data as a column, and use that")
    data = (data.take(places(audited["rows"])) if "rows" in audited
            else data.copy(deep=False))
    if "outcome" in draw:
        data[audited["outcome"]] = np.frombuffer(draw["outcome"]).copy()
    if "donors" in draw:
        name = audited["assigned"]
        data[name] = data[name].array.take(places(draw["donors"]))
    return data


def sample_of(draw: dict[str, Any], call: dict[str, Any],
              functions: OwnFunctions, seed: Any,
              arrays: Request) -> dict[str, Any]:
    """With the "data", of which each method gets a copy."""
    if functions.generate is None:
        return {"data": audited_sample(functions.data, call["audited"], draw)}
    data = generated_sample(functions.generate, call, seed)
    outcome = {"data": data, "rows": len(data)}
    if "columns" in call:
        outcome["columns"] = wanted_columns(data, call, arrays)
    if call["trial"]:
        outcome["names"] = list(frame_of(data).names)
    return outcome


def own_copy(data: Any) -> Any:
    if isinstance(data, dict):
        return drawn_frame(data)
    return data.clone() if library_of(data) == "polars" else (
        data.copy() if isinstance(data, pd.DataFrame) else data)


def answer_call(call: dict[str, Any], functions: OwnFunctions) -> Answer:
    arrays = Request()
    methods = [functions.methods[name] for name in call["methods"]]
    wanted = {*call["keys"], *call["coefficients"]}
    outcomes = []
    for draw, seeds in zip(call["draws"], seeds_of(call)):
        outcome = {"data": draw["data"]} if "data" in draw else attempt(
            lambda: sample_of(draw, call, functions, seeds[0], arrays))
        outcomes.append(outcome)
        data: Optional[Any] = outcome.pop("data", None)
        if data is None:
            continue
        truth = draw.get("truth", call.get("truth"))
        outcome["results"] = [
            attempt(lambda: result_parts(
                method([own_copy(data)], call, seed, truth), wanted))
            for method, seed in zip(methods, seeds[1:])]
    return {"draws": outcomes}, arrays.arrays
