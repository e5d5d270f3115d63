"""Several fits side by side."""

from typing import Any, Mapping, Optional, Sequence, Union

from ._fit import Fit, Names
from ._models import model_request, read_model
from ._request import Request


class Table(str):
    """The text of a table, which a notebook shows as such."""

    kind = "text"

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> Optional[str]:
        return str(self) if self.kind == "html" else None

    def _repr_markdown_(self) -> Optional[str]:
        return str(self) if self.kind == "markdown" else None


def table(fits: Union[Any, Sequence[Any], Mapping[str, Any]],
          format: str = "text", *, estimators: Names = None,
          digits: Optional[int] = None, stars: bool = False,
          labels: Optional[Mapping[str, str]] = None,
          title: Optional[str] = None, focus: Names = "all",
          cluster: Any = None) -> Table:
    """Puts fits side by side, with their errors under each estimate.

    Parameters
    ----------
    fits
        A list of results of :func:`fit`, or of models that it takes. The keys
        of a dict head the columns.
    format
        "text", "latex", "markdown" or "html".
    estimators
        Those to show. By default, each fit shows those that it was asked for
        by name, or else the one that its ``vcov()`` uses.
    digits
        Decimals. By default there are three, or as many as show two digits of
        each standard error.
    stars
        Marks p-values below 0.1, 0.05 and 0.01.
    labels
        Other names for coefficients, outcomes and fixed effects.
    title
        A line above the table.
    focus, cluster
        As in :func:`fit`, for those of `fits` that are another package's.

    Examples
    --------
    >>> import mcsim
    >>> wages = mcsim.draw("wages")
    >>> fits = [mcsim.fit(formula, wages, estimators="HC3")
    ...         for formula in ("wage ~ union", "wage ~ union | year")]
    >>> "tabular" in mcsim.table(fits, "latex")
    True
    """
    headings = None
    if isinstance(fits, Mapping):
        headings, fits = [str(name) for name in fits], list(fits.values())
    specifications = []
    for one in fits if isinstance(fits, (list, tuple)) else [fits]:
        if not isinstance(one, Fit):
            request = model_request(read_model(one), None, cluster, {},
                                    focus=focus, estimators=estimators,
                                    advised_only=True)
            one = Fit(request.send("fit", None))
        specifications.append(one._specification)
    request = Request(fits=specifications, headings=headings, format=format,
                      estimators=estimators, digits=digits, stars=stars,
                      labels=dict(labels) if labels else None, title=title)
    result = Table(request.send("table", False)["table"])
    result.kind = format
    return result
