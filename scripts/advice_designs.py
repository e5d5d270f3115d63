"""Hard designs for check_advice.py. In each the coefficient on d is zero, and
the errors follow none of an audit's patterns."""

import math
from dataclasses import dataclass
from typing import Any, Callable, Dict, List

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Columns = Dict[str, NDArray[Any]]


@dataclass
class Design:
    title: str
    draw: Callable[[Generator], Columns]
    words: List[str]  # the formula and the options


def skewed(rng: Generator, size: int) -> NDArray[np.float64]:
    """A chi-squared with three degrees of freedom, standardised."""
    return (rng.chisquare(3, size) - 3) / math.sqrt(6)


def counts(rng: Generator) -> Columns:
    mean, size = 0.75, 0.15
    return {"y": rng.negative_binomial(size, size / (size + mean), 400),
            "d": np.arange(400) < 40}


def pairs(rng: Generator) -> Columns:
    village = np.repeat(np.arange(40), 5)
    pair = village // 2
    d = village % 2 == rng.integers(2, size=20)[pair]
    shock = rng.standard_t(5, 40) * rng.lognormal(0, 0.4, 40)
    effect = skewed(rng, 20)[pair]
    return {"y": rng.normal(size=20)[pair] + shock[village] + d * effect
            + skewed(rng, 200), "d": d, "pair": pair, "village": village}


def states(rng: Generator) -> Columns:
    state, year = np.divmod(np.arange(300), 10)
    steps = rng.standard_t(5, (30, 10)) * rng.lognormal(0, 0.4, (30, 1))
    start = np.where(np.arange(30) < 5, rng.integers(3, 8, 30), 10)
    return {"y": steps.cumsum(axis=1).ravel() + skewed(rng, 300),
            "d": year >= start[state], "state": state, "year": year}


def unequal(rng: Generator) -> Columns:
    sizes = np.round(np.geomspace(2, 90, 24)).astype(int)
    cluster = np.repeat(np.arange(24), sizes)
    d = (rng.permutation(24) < 10)[cluster]
    x = rng.normal(size=len(cluster))
    noise = rng.laplace(size=len(cluster)) * np.exp(x / 3)
    return {"y": x + (1 + d / 2) * skewed(rng, 24)[cluster] + noise,
            "d": d, "x": x, "cluster": cluster}


def design_a(rng: Generator) -> Columns:
    d = rng.normal(size=700)
    dummies = rng.random((350, 700)) < 0.02
    return {"y": np.exp(d / 2) * skewed(rng, 700), "d": d,
            **{f"w{j}": dummy for j, dummy in enumerate(dummies)}}


def weights(rng: Generator) -> Columns:
    weight = rng.lognormal(0, 1, 300)
    x = rng.normal(size=300)
    return {"y": x + weight ** 0.25 * skewed(rng, 300),
            "d": rng.random(300) < 0.3, "x": x, "weight": weight}


DESIGNS = {
    "counts": Design("Skewed counts, 40 of 400 treated", counts, ["y ~ d"]),
    "pairs": Design("20 matched pairs of villages", pairs,
                    ["y ~ d | pair", "--cluster", "village"]),
    "states": Design("5 treated states of 30", states,
                     ["y ~ d | state + year", "--cluster", "state"]),
    "unequal": Design("24 clusters of 2 to 90 rows", unequal,
                      ["y ~ d + x", "--cluster", "cluster"]),
    "designA": Design("Design A with 351 controls", design_a, ["y ~ d + ."]),
    "weights": Design("Wrong weights", weights,
                      ["y ~ d + x", "--weights", "weight"]),
}
