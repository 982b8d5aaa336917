"""A scikit-learn regressor of one feature.

>>> from l1spline.sklearn import L1SplineRegressor
>>> model = L1SplineRegressor(knots=2).fit([[0], [1], [2], [3], [4]], [0, 2, 4, 6, 8])
>>> model.predict([[2.5], [9]]).round(9).tolist()
[5.0, 8.0]
"""

import inspect
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from . import _fitting
from ._arrays import Array

_USUAL_METHOD = [("space", "l1-interpolants"), ("window", "7-3")]


class L1SplineRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """`l1spline.fit`, or `l1spline.denoise`, with their options. The fitted curve is `spline_`.

    Beyond the training data it is constant by default, or periodic, so that cross-validation can score every fold.
    """

    def __init__(
        self,
        knots: Any = None,
        *,
        denoise: bool = False,
        placement: str | None = None,
        spacing: Any = None,
        max_error: float | None = None,
        period: Any = None,
        norm: str = "l1",
        space: str = "l1-interpolants",
        ends: str | None = None,
        window: str | int = "7-3",
        gap: float = 1e-3,
        budget: int | None = None,
        time_limit: float | None = None,
        smoothness: float | None = None,
        longest_excursion: int | None = None,
        noise: str | None = None,
        baseline: bool | str | None = None,
        season: Any = None,
        scale: str | None = None,
        part: str | None = None,
        shape: Any = None,
        min: float | None = None,
        max: float | None = None,
        pin: Any = None,
        pin_slope: Any = None,
        extrapolate: str = "constant",
        nan_policy: str = "raise",
        threads: int | None = None,
    ) -> None:
        # scikit-learn reads the parameters from this signature, and wants each kept as it came.
        self.__dict__.update({name: value for name, value in locals().items() if name != "self"})

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle of an earlier release lacks the parameters that came later.
        parameters = inspect.signature(L1SplineRegressor).parameters
        super().__setstate__({name: parameter.default for name, parameter in parameters.items()} | state)

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "L1SplineRegressor":
        options = self.get_params()
        options |= {} if options["period"] is None else {"extrapolate": "periodic"}
        # `denoise` keeps the model's own spline only if no other kind is named.
        options = {name: value for name, value in options.items() if (name, value) not in _USUAL_METHOD}
        method = _fitting.denoise if options.pop("denoise") else _fitting.fit
        self.spline_, self.n_features_in_ = method(_feature(X), y, weights=sample_weight, **options), 1
        self.__dict__.pop("feature_names_in_", None)
        if names := _names(X):
            self.feature_names_in_ = np.array(names, object)
        return self

    def predict(self, X: Any) -> Array:
        check_is_fitted(self)
        names, known = _names(X), list(getattr(self, "feature_names_in_", ()))
        if len(names) == len(known) == 1 and names != known:
            raise ValueError(f"X has the feature {names[0]!r}, but the fit had {known[0]!r}")
        return np.asarray(self.spline_(_feature(X)))


def _feature(table: Any) -> Any:
    """The one column, which keeps its mask or its zone."""
    shape = np.shape(table)
    if shape[1:] not in ((), (1,)):
        raise ValueError(f"X has the shape {shape}, but a spline has one feature")
    if len(shape) == 1:
        return table
    if hasattr(table, "columns"):
        return table[table.columns[0]]
    return [row[0] for row in table] if isinstance(table, list | tuple) else np.asanyarray(table).reshape(-1)


def _names(table: Any) -> list[str]:
    """As in scikit-learn, columns have names only if those are text."""
    return [name for name in getattr(table, "columns", ()) if isinstance(name, str)]
