"""Answers the library's calls of a user's functions, in any process."""

import functools
import warnings
from typing import Any, Callable, Iterable

import numpy as np
import pandas as pd

from ._columns import column_of
from ._frames import frame_of, library_of
from ._function_results import WrongShape, described_value, result_parts
from ._own_functions import OwnFunction, OwnFunctions
from ._request import InputError, Request

Answer = tuple[dict[str, Any], list[Any]]  # a reply, and its arrays
# Python itself hides these.
HIDDEN_WARNINGS = (DeprecationWarning, PendingDeprecationWarning,
                   ImportWarning, ResourceWarning)


def attempt(work: Callable[[int], dict[str, Any]], place: int,
            heard: list[warnings.WarningMessage]) -> dict[str, Any]:
    """With any failure. A wrong shape is none, since it ends the study."""
    heard.clear()
    try:
        outcome = work(place)
    except WrongShape as error:
        return {"shape": str(error)}
    except Exception as error:  # It is the user's, and is listed.
        return {"failure": {"kind": "error",
                            "message": f"{type(error).__name__}: {error}"}}
    if heard and (texts := dict.fromkeys(
            str(one.message) for one in heard
            if not issubclass(one.category, HIDDEN_WARNINGS))):
        outcome["failure"] = {"kind": "warning",
                              "message": "; ".join(list(texts)[:3])}
    return outcome


def attempt_each(places: Iterable[int], work: Callable[[int], dict[str, Any]]
                 ) -> dict[int, dict[str, Any]]:
    outcomes = {}
    with warnings.catch_warnings(record=True) as heard:
        for place in places:
            # A filter that one call has set must not silence the next.
            if warnings.filters[:1] != [("always", None, Warning, None, 0)]:
                warnings.simplefilter("always")
            outcomes[place] = attempt(work, place, heard)
    return outcomes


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

    for column in audited["drawn"]:
        if column["name"] not in data:
            raise WrongShape(
                "an audit gives the methods the data with new values of "
                f"{column['expression']}, which is no column there, nor the "
                "log of one; add it to the data as a column, and use that")
    data = (data.take(places(audited["rows"])) if "rows" in audited
            else data.copy())
    for column, values in zip(audited["drawn"], draw.get("drawn", [])):
        data[column["name"]] = np.frombuffer(values).copy()
    if "donors" in draw:
        name = audited["assigned"]
        data[name] = data[name].array.take(places(draw["donors"]))
    return data


def own_copy(data: Any) -> Any:
    if isinstance(data, pd.DataFrame):
        return data.copy()
    return data.clone() if library_of(data) == "polars" else data


def sample_of(draw: dict[str, Any], call: dict[str, Any],
              functions: OwnFunctions, seed: Any,
              arrays: Request) -> dict[str, Any]:
    """With the "data", which nothing else refers to."""
    if "data" in draw:
        return {"data": drawn_frame(draw["data"])}
    if functions.generate is None:
        return {"data": audited_sample(functions.data, call["audited"], draw)}
    data = own_copy(generated_sample(functions.generate, call, seed))
    outcome = {"data": data, "rows": len(data)}
    if "columns" in call:
        outcome["columns"] = wanted_columns(data, call, arrays)
    if call["trial"]:
        outcome["names"] = list(frame_of(data).names)
    return outcome


def answer_draws(places: range, call: dict[str, Any], functions: OwnFunctions,
                 arrays: Request) -> Iterable[dict[str, Any]]:
    """Each function takes these draws in a run, which keeps its code in the
    processor's cache."""
    draws, seeds = call["draws"], seeds_of(call)
    wanted = {*call["keys"], *call["coefficients"]}
    outcomes = attempt_each(places, lambda i: sample_of(
        draws[i], call, functions, seeds[i, 0], arrays))
    samples = {i: outcome.pop("data") for i, outcome in outcomes.items()
               if "data" in outcome}
    for i in samples:
        outcomes[i]["results"] = []
    for m, name in enumerate(call["methods"], 1):
        method = functions.methods[name]
        # The last may change the data, unless they are the library's too.
        is_last = m == len(call["methods"]) and "columns" not in call
        for i, result in attempt_each(samples, lambda i: result_parts(
                method([samples[i] if is_last else own_copy(samples[i])], call,
                       seeds[i, m], draws[i].get("truth", call.get("truth"))),
                wanted)).items():
            outcomes[i]["results"].append(result)
    return outcomes.values()


def answer_call(call: dict[str, Any], functions: OwnFunctions) -> Answer:
    arrays = Request()
    places = range(len(call["draws"]))
    draws = [outcome for first in places[::call["at_once"]]
             for outcome in answer_draws(places[first:first + call["at_once"]],
                                         call, functions, arrays)]
    return {"draws": draws}, arrays.arrays
