"""The terms of a formula that patsy or formulaic has read."""

import re
import warnings
from typing import Any, Optional

import numpy as np

from ._request import McsimWarning


def is_effect(levels: Any, contrasts: int) -> bool:
    """With too few contrasts, a factor's columns are mere numbers."""
    return (not isinstance(levels[0], (bool, np.bool_))
            and contrasts >= len(levels) - 1)


def patsy_factors(design: Any, term: Any) -> list[str]:
    for part in design.term_codings[term]:
        for factor in part.factors:
            levels = design.factor_infos[factor].categories
            if levels is None or not is_effect(
                    levels, part.contrast_matrices[factor].matrix.shape[1]):
                return []
    return [factor.name() for factor in term.factors]


def formulaic_factors(design: Any, term: Any) -> list[str]:
    for factor in term.factors:
        coding = design.factor_contrasts.get(factor)
        if coding is None or not is_effect(
                list(coding.levels), coding.get_coding_matrix().shape[1]):
            return []
    return [str(factor) for factor in term.factors]


def as_written(terms: list[dict[str, Any]],
               formula: Any) -> list[dict[str, Any]]:
    """patsy puts the factors first. A term comes where it stands whole, or
    else where the last of its variables first does."""
    text = re.sub(r"\s", "", str(formula or "").partition("~")[2])

    def place(name: str) -> int:
        pattern = re.escape(re.sub(r"\s", "", name))
        found = re.search(rf"(?<![^+*/:(]){pattern}(?![^-+*/:)])", text)
        if found:
            return found.start()
        parts = name.split(":")
        return max(map(place, parts)) + 1 if len(parts) > 1 else len(text)

    return sorted(terms, key=lambda term: place(term["name"]))


def terms_by_names(names: list[str], regressors: Any,
                   formula: Optional[str]) -> list[dict[str, Any]]:
    """A column's name is its term's, with a level such as [T.2004] after each
    variable that has several columns."""
    terms: dict[str, dict[str, Any]] = {}
    for j, name in enumerate(names):
        label, levels = re.subn(r"\[[^]]*\](?=:|$)", "", name)
        variables = label.split(":")
        term = terms.setdefault(
            label, {"name": label, "columns": [], "factors": variables})
        term["columns"].append(j)
        if (levels < len(variables) or name.endswith("True]")
                or not np.isin(regressors[:, j], (0, 1)).all()):
            term["factors"] = []
    return as_written(list(terms.values()), formula)


def terms_of(model: Any) -> list[dict[str, Any]]:
    """Of a statsmodels model, which has them only if it has a formula."""
    return as_written(design_terms(model), getattr(model, "formula", None))


def design_terms(model: Any) -> list[dict[str, Any]]:
    # From statsmodels 0.15 on, it has the first name.
    design: Any = getattr(model.data, "model_spec", None)
    if design is None:
        design = getattr(model.data, "design_info", None)
    if hasattr(design, "factor_infos"):
        return [{"name": term.name(), "factors": patsy_factors(design, term),
                 "columns": range(place.start, place.stop)}
                for term, place in design.term_slices.items()]
    if hasattr(design, "factor_contrasts"):
        return [{"name": str(term), "columns": list(columns),
                 "factors": formulaic_factors(design, term)}
                for term, columns in design.term_indices.items()]
    if getattr(model, "formula", None) is not None:
        warnings.warn(
            "The terms of this model's formula cannot be read, so the focus "
            "must name columns, and CR1 is CR1-full. mcsim.fit has neither "
            "limit.", McsimWarning, stacklevel=6)
    return []
