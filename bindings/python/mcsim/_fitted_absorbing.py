"""Fits by linearmodels' AbsorbingLS."""

from typing import Any

import numpy as np
import pandas as pd

from ._fitted import Effect, Fitted, named_clusters
from ._fitted_panel import kept_part, rows_of
from ._terms import terms_by_names


def effect_of(interaction: Any) -> Effect:
    """The combinations of its factors, which have slopes if it has numbers."""
    factors = interaction.cat
    slopes = {str(name): values for name, values in interaction.cont.items()}
    combinations = factors.groupby(list(factors), observed=True).ngroup()
    return Effect("^".join(map(str, factors)), combinations, slopes,
                  not slopes)


def read_absorbing(result: Any) -> Fitted:
    model = result.model
    absorbed = kept_part(model, "_absorb_inter")
    known = {str(name): labels for name, labels in absorbed.cat.items()}
    effects = [Effect(name, labels) for name, labels in known.items()]
    numbers = list(absorbed.cont.items())
    for interaction in kept_part(model, "_interaction_list"):
        if interaction.cat.shape[1] > 0:
            effects.append(effect_of(interaction))
        else:
            numbers += interaction.cont.items()

    names = [str(name) for name in result.params.index]
    shown = model.exog.pandas[result.params.index].to_numpy(float)
    terms = terms_by_names(names, shown, None)
    if numbers:
        terms.append({"name": "absorbed numbers", "absorbed": True,
                      "columns": range(len(names), len(names) + len(numbers))})

    def own_clusters() -> list[pd.Series]:
        labels = result.cov_config.get("clusters")
        return [] if labels is None else named_clusters(labels, known)

    outcome = model.dependent.pandas
    weights = model.weights.ndarray.ravel()
    fitted = Fitted(
        "AbsorbingLS", rows_of(outcome.index, model),
        np.column_stack([shown, *(values for _, values in numbers)]),
        names + [f"the absorbed {name}" for name, _ in numbers],
        np.append(result.params, np.full(len(numbers), np.nan)),
        outcome.to_numpy().ravel(), str(outcome.columns[0]), result.resids,
        terms, None if (weights == 1).all() else weights, effects, known,
        own_clusters=own_clusters,
        other_errors="kernel" if result.cov_type == "kernel" else None)
    fitted.absorb_constant()
    return fitted
