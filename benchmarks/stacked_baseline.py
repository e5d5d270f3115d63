"""small_design.json as a careful user would write it with NumPy: each step
works on a stack of samples at once.

Usage: stacked_baseline.py STACKS
Prints, as JSON, the milliseconds a draw and the rejection rates.
"""

import json
import sys
import time
from typing import Any

import numpy as np

ROWS = 40
STACK = 2000
GAMMA = 1.5
CRITICAL = 1.959963984540054


def rejections(rng: Any) -> Any:
    """Of HC0, HC1, HC2-full, HC3-full and HCA, for the last coefficient."""
    x = np.ones((STACK, 5, ROWS))
    x[:, 1:] = np.exp(rng.standard_normal((STACK, 4, ROWS)))
    signal = x[:, :4].sum(axis=1)
    y = signal + signal ** GAMMA * rng.standard_normal((STACK, ROWS))
    weights = np.linalg.inv(x @ x.transpose(0, 2, 1)) @ x
    estimates = weights @ y[:, :, None]
    u = y - (estimates.transpose(0, 2, 1) @ x)[:, 0]
    f = 1 - np.einsum("skn,skn->sn", weights, x)
    a2 = weights[:, 4] ** 2
    m = f + a2 / a2.sum(axis=1, keepdims=True)
    terms = a2 * u * u
    hc0 = terms.sum(axis=1)
    variances = np.array([
        hc0, hc0 * ROWS / (ROWS - 5), (terms / f).sum(axis=1),
        (terms / (f * f)).sum(axis=1), (a2 * y * u / m).sum(axis=1)])
    return (estimates[:, 4, 0] ** 2 > CRITICAL ** 2 * variances).mean(axis=1)


def main() -> None:
    stacks = int(sys.argv[1])
    rng = np.random.default_rng(1)
    rejections(rng)
    start = time.perf_counter()
    rates = np.mean([rejections(rng) for _ in range(stacks)], axis=0)
    seconds = time.perf_counter() - start
    print(json.dumps({"ms": 1000 * seconds / stacks / STACK,
                      "rates": rates.tolist()}))


if __name__ == "__main__":
    main()
