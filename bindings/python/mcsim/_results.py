"""What the results have in common."""

from typing import Any, Sequence

import numpy as np
import pandas as pd

DTYPES = {"flag": bool, "count": np.int64, "number": float, "text": None}


def table_of(columns: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame({
        column["name"]: pd.Series(
            column["values"],
            dtype=(DTYPES[column["type"]]
                   or (None if column["values"] else str)))
        for column in columns})


def covariance_of(entries: Any, names: Sequence[str], dof: Sequence[float],
                  estimator: str) -> pd.DataFrame:
    """What is undefined, None, becomes NaN."""
    values = np.array(entries, dtype=float).reshape(len(names), len(names))
    matrix = pd.DataFrame(values, index=names, columns=names)
    matrix.attrs.update(df=np.array(dof, dtype=float).tolist(),
                        estimator=estimator)
    return matrix


class Shown:
    """Prints as the program does, and as tables in a notebook."""

    def __init__(self, reply: dict[str, Any]) -> None:
        self._text: str = reply["text"].rstrip("\n")
        self._html: str = reply["html"]
        self.warnings: list[str] = reply["warnings"]

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return self._html
