"""What a user's method returns, as plain numbers for the library to judge."""

import dataclasses
import math
from typing import Any, Mapping, Optional, Union

import numpy as np
import pandas as pd

from ._fit import Fit
from ._request import InputError

Labels = Optional[list[str]]


class WrongShape(InputError):
    pass


def described_value(value: Any) -> str:
    return "None" if value is None else f"a {type(value).__name__}"


def is_missing(value: Any) -> bool:
    return value is pd.NA or (isinstance(value, float) and math.isnan(value))


def labels_in(index: Any) -> Labels:
    """Numbers, as in a default index, are no names."""
    labels = list(index)
    are_names = all(isinstance(label, str) and label for label in labels)
    return labels if are_names and len(set(labels)) == len(labels) else None


def numbers_in(value: Any, member: str) -> tuple[Any, Labels]:
    """With the names of its first dimension."""
    names = None
    if isinstance(value, (pd.Series, pd.DataFrame)):
        names = labels_in(value.index)
    elif isinstance(value, Mapping):
        value, names = list(value.values()), labels_in(value)
    try:
        numbers = np.asarray(np.nan if is_missing(value) else value)
        if numbers.dtype.kind in "fiuO" and numbers.size > 0:
            return numbers.astype(float), names
    except (TypeError, ValueError):
        pass
    raise WrongShape(f"{described_value(value)} that is not of numbers as "
                     f"'{member}'")


def wanted_places(names: list[str], wanted: set[str]) -> list[int]:
    """Of many, only the wanted ones, unless it has none of those."""
    places = [place for place, name in enumerate(names) if name in wanted]
    return places if len(names) > 50 and places else list(range(len(names)))


def by_name(numbers: Any, names: Labels, wanted: set[str]
            ) -> Union[list[float], dict[str, float]]:
    values: list[float] = numbers.ravel().tolist()
    if names is None or len(names) != len(values):
        return values
    return {names[k]: values[k] for k in wanted_places(names, wanted)}


def plain_covariance(numbers: Any, names: Labels,
                     wanted: set[str]) -> dict[str, Any]:
    if numbers.size == 1:
        numbers = numbers.reshape(1, 1)
    if numbers.ndim != 2 or len(numbers) != numbers.shape[1]:
        raise WrongShape("a 'covariance' that is not square")
    if names is None or len(names) != len(numbers):
        return {"values": numbers.ravel().tolist()}
    places = wanted_places(names, wanted)
    return {"values": numbers[np.ix_(places, places)].ravel().tolist(),
            "names": [names[place] for place in places]}


def plain_intervals(numbers: Any, names: Labels,
                    wanted: set[str]) -> dict[str, Any]:
    if numbers.size == 1 and np.isnan(numbers).all():
        numbers = np.full(2, np.nan)
    if numbers.size == 2:
        numbers = numbers.reshape(1, 2)
    if numbers.ndim != 2 or numbers.shape[1] != 2:
        raise WrongShape("a 'ci' that does not have two ends")
    return {"low": by_name(numbers[:, 0], names, wanted),
            "high": by_name(numbers[:, 1], names, wanted)}


def model_members(model: Any) -> dict[str, Any]:
    """With the degrees of freedom that the model's own tests use."""
    if isinstance(model, Fit):
        return {"estimate": model.params, "covariance": model.vcov()}
    if hasattr(model, "cov_params"):  # statsmodels
        covariance, is_by_t = model.cov_params(), model.use_t
    elif hasattr(model, "cov") and hasattr(model, "_debiased"):  # linearmodels
        covariance, is_by_t = model.cov, model._debiased
    else:
        raise WrongShape(described_value(model))
    return {"estimate": model.params, "covariance": covariance,
            "df": (getattr(model, "df_resid_inference", None)
                   or model.df_resid) if is_by_t else math.inf}


def members_of(result: Any) -> tuple[Mapping[Any, Any], bool]:
    """And whether they are those of a fitted model."""
    if isinstance(result, (dict, Mapping)):
        return result, False
    if isinstance(result, pd.Series):
        return result.to_dict(), False
    if hasattr(result, "params"):
        return model_members(result), True
    if hasattr(result, "_asdict"):
        return result._asdict(), False
    if dataclasses.is_dataclass(result):
        return {field.name: getattr(result, field.name)
                for field in dataclasses.fields(result)}, False
    raise WrongShape(described_value(result))


def with_own_df(members: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """A covariance of mcsim's comes with its degrees of freedom."""
    covariance = members.get("covariance")
    if (members.get("df") is not None
            or not isinstance(covariance, pd.DataFrame)
            or "df" not in covariance.attrs):
        return members
    return {**members, "df": pd.Series(covariance.attrs["df"],
                                       covariance.index).fillna(math.inf)}


def result_parts(result: Any, wanted: set[str]) -> dict[str, Any]:
    if is_missing(result):
        return {}
    members, is_model = members_of(result)
    members = with_own_df(members)
    parts: dict[str, Any] = {}
    outcome: dict[str, Any] = {"parts": parts}
    if is_model:
        outcome["model"] = True
    estimate = members.get("estimate")
    usual = (numbers_in(estimate, "estimate")[1]
             if isinstance(estimate, (pd.Series, dict)) else None)
    for member, value in members.items():
        if member not in ("estimate", "se", "covariance", "df", "p", "ci"):
            outcome.setdefault("others", []).append(str(member))
        elif member == "df" and value is None:
            continue
        elif isinstance(value, float) and member not in ("covariance", "ci"):
            parts[member] = value
        else:
            numbers, names = numbers_in(value, member)
            if member == "covariance":
                parts[member] = plain_covariance(numbers, names or usual,
                                                 wanted)
            elif member == "ci":
                parts.update(plain_intervals(numbers, names or usual, wanted))
            else:
                parts[member] = by_name(numbers, names or usual, wanted)
    return outcome
