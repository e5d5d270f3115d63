"""The terms of a statsmodels formula, which patsy or formulaic has read."""

import warnings
from typing import Any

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


def terms_of(model: Any) -> list[dict[str, Any]]:
    """Only a model that was made from a formula has them."""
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
            "limit.", McsimWarning, stacklevel=3)
    return []
