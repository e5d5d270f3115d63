"""What a careful user would write with NumPy and SciPy: the yardstick.

Usage: lapack_baseline.py DESIGN REPLICATIONS
Prints, as JSON, the milliseconds a draw in each cell of the design's grid.
"""

import itertools
import json
import sys
import time
from typing import Any, Callable, Dict, Tuple

import numpy as np
from scipy.linalg import blas, lapack
from threadpoolctl import threadpool_info

Array = Any
Sample = Tuple[Array, Array, Array]
ROWS = 700
DIMENSION = 6


def dummies(rng: Any, q: int, pi: float) -> Sample:
    w = (rng.random((q, ROWS)) < pi).astype(float).T
    w[:, 0] = 1
    x = rng.standard_normal(ROWS)
    return w, x, x + rng.standard_normal(ROWS)


def partially_linear(rng: Any, degree: int) -> Sample:
    z = rng.uniform(-1, 1, (DIMENSION, ROWS))
    s = np.sqrt(np.linalg.norm(z, axis=0))
    # Each monomial is an earlier one times a variable.
    columns: Dict[Tuple[int, ...], Array] = {(): np.ones(ROWS)}
    for order in range(1, degree + 1):
        for term in itertools.combinations_with_replacement(
                range(DIMENSION), order):
            columns[term] = columns[term[:-1]] * z[term[-1]]
    x = np.exp(s) + rng.standard_normal(ROWS)
    y = x + np.exp(-s) + rng.standard_normal(ROWS)
    return np.array(list(columns.values())).T, x, y


def orthonormal_basis(w: Array) -> Array:
    gram = blas.dsyrk(1.0, w, trans=1, lower=1)
    factor, pivots, rank, _ = lapack.dpstrf(gram, lower=1, overwrite_a=1)
    return blas.dtrsm(1.0, factor[:rank, :rank], w.T[pivots[:rank] - 1].T,
                      side=1, lower=1, trans_a=1, overwrite_b=1)


def variances(w: Array, x: Array, y: Array) -> Dict[str, float]:
    """HC0-HC3, HCA and, where it exists, HCK."""
    basis = orthonormal_basis(w)
    rank = basis.shape[1]
    annihilator = blas.dsyrk(-1.0, basis, lower=1)
    annihilator[np.diag_indices(ROWS)] += 1
    m = annihilator.diagonal().copy()
    v = x - basis @ (basis.T @ x)
    a = v / (v @ v)
    u = y - basis @ (basis.T @ y) - v * (a @ y)
    informative = m > 1e-10
    inverse_m = np.divide(1, m, out=np.zeros(ROWS), where=informative)
    a2, u2 = a * a, u * u
    result = {"HC0": a2 @ u2,
              "HC1": a2 @ u2 * ROWS / (ROWS - rank - 1),
              "HC2": a2 @ (u2 * inverse_m),
              "HC3": a2 @ (u2 * inverse_m ** 2),
              "HCA": a2 @ (y * u * inverse_m)}
    if informative.all():
        annihilator *= annihilator
        cholesky, failed = lapack.dpotrf(annihilator, lower=1, clean=0,
                                         overwrite_a=1)
        if not failed:
            result["HCK"] = a2 @ lapack.dpotrs(cholesky, u2, lower=1)[0]
    return result


def milliseconds(draw: Callable[[], Sample], replications: int) -> float:
    variances(*draw())
    start = time.perf_counter()
    for _ in range(replications):
        variances(*draw())
    return 1000 * (time.perf_counter() - start) / replications


def main() -> None:
    design, replications = sys.argv[1], int(sys.argv[2])
    rng = np.random.default_rng(1)
    if design == "partially_linear":
        cells = [milliseconds(lambda: partially_linear(rng, d), replications)
                 for d in range(1, 6)]
    else:
        pi = {"designA": 0.02, "designB": 0.01}[design]
        cells = [milliseconds(lambda: dummies(rng, q, pi), replications)
                 for q in range(1, 632, 70)]
    libraries = [f"{i['internal_api']} {i['version']} {i.get('architecture')}"
                 for i in threadpool_info() if i["user_api"] == "blas"]
    print(json.dumps({"ms": cells, "blas": libraries}))


if __name__ == "__main__":
    main()
