"""A user's functions, and the arguments and random numbers that they get."""

import contextlib
import copy
import inspect
import random
from typing import Any, Callable, Iterator, Mapping, Optional

import numpy as np
import pandas as pd
from numpy.random.bit_generator import ISpawnableSeedSequence

from ._request import InputError


class Seed(ISpawnableSeedSequence):
    """Four words that are random already. NumPy's SeedSequence would take
    longer to mix them than many a function takes."""

    def __init__(self, words: Any) -> None:
        self.words = words
        self.parent: Optional[np.random.SeedSequence] = None

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        if n_words == 4 and dtype is np.uint64:  # as PCG64 asks
            return np.frombuffer(self.words.tobytes() * 2, dtype)
        return np.random.SeedSequence(self.words).generate_state(n_words,
                                                                 dtype)

    def spawn(self, n_children: int) -> Any:
        self.parent = self.parent or np.random.SeedSequence(self.words)
        return self.parent.spawn(n_children)


class OwnFunction:
    """It gets the parameters, `rng`, `truth` and `alpha` if it takes them."""

    def __init__(self, name: str, function: Callable[..., Any],
                 is_method: bool) -> None:
        self.name, self.function = name, function
        arguments = inspect.signature(function).parameters
        offered = ("rng", "truth", "alpha") if is_method else ("rng",)
        self.optional = [key for key in offered if key in arguments]
        others = [one for key, one in arguments.items() if key not in offered]
        kinds = [one.kind for one in others]
        self.places = (2 if inspect.Parameter.VAR_POSITIONAL in kinds else sum(
            kind <= inspect.Parameter.POSITIONAL_OR_KEYWORD for kind in kinds))
        if self.places == 0 and is_method:
            raise InputError(f"the method '{name}' has no argument for the "
                             "data; write f(data, parameters)")
        # If rng or its like comes first, the others cannot go by their places.
        is_in_order = all(key not in offered for key in list(arguments)[
            :min(self.places, 1 + is_method)])
        self.by_name = [] if is_in_order else [
            one.name for one in others[:self.places]]

    def __call__(self, data: list[Any], call: dict[str, Any], seed: Any,
                 truth: Any = None) -> Any:
        np.random.seed(int(seed[0]))  # An array takes five times as long.
        random.seed(int.from_bytes(seed.tobytes(), "little"))
        named: dict[str, Any] = {}
        if "rng" in self.optional:
            sequence: Any = Seed(seed)
            named["rng"] = np.random.Generator(np.random.PCG64(sequence))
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
