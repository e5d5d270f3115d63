"""An audit as a careful user would write it with NumPy and SciPy.

Usage: lapack_audit.py DATA.CSV REPLICATIONS
The model is y ~ x | person + cell. The controls are factorised once, and many
outcomes are projected by one matrix product. Prints, as JSON, the seconds and
the rejection rates of HC0-HC3 and HCA for each pattern of errors.
"""

import json
import sys
import time
from typing import Any, List

import numpy as np
import pandas as pd

from lapack_baseline import orthonormal_basis

BATCH = 250
CRITICAL_VALUE = 1.959964


def audit(data: pd.DataFrame, replications: int) -> List[List[float]]:
    w = pd.get_dummies(data[["person", "cell"]].astype(str)).to_numpy(float)
    basis = orthonormal_basis(np.asfortranarray(w))
    rows, rank = basis.shape
    m = 1 - np.einsum("ij,ij->i", basis, basis)
    inverse_m = np.divide(1, m, out=np.zeros(rows), where=m > 1e-10)
    x, y = data["x"].to_numpy(), data["y"].to_numpy()
    v = x - basis @ (basis.T @ x)
    a = v / (v @ v)

    def residuals(outcomes: Any) -> Any:
        return (outcomes - outcomes @ basis @ basis.T
                - np.outer(outcomes @ a, v))

    u = residuals(y[None])[0]
    weights = a * a * np.array([
        np.ones(rows), np.full(rows, rows / (rows - rank - 1)), inverse_m,
        inverse_m ** 2])
    rng = np.random.default_rng(1)
    rates = []
    for number, shape in enumerate((np.ones(rows), 1 + v * v, 1 / (1 + v * v),
                                    1.01 - m, np.ones(rows))):
        scale = np.sqrt(shape / shape.mean() * (u @ u) / (rows - rank - 1))
        rejections = np.zeros(5)
        for _ in range(replications // BATCH):
            errors = scale * (rng.standard_t(5, (BATCH, rows)) if number == 4
                              else rng.standard_normal((BATCH, rows)))
            left = residuals(errors)
            variances = np.column_stack([
                left ** 2 @ weights.T, ((y - u + errors) * left) @ weights[2]])
            rejections += ((errors @ a)[:, None] ** 2
                           > CRITICAL_VALUE ** 2 * variances).sum(axis=0)
        rates.append(list(rejections / replications))
    return rates


if __name__ == "__main__":
    start = time.perf_counter()
    found = audit(pd.read_csv(sys.argv[1]), int(sys.argv[2]))
    print(json.dumps({"seconds": time.perf_counter() - start, "rates": found}))
