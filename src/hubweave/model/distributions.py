"""Distributions, each drawn through its quantile function so that one uniform number gives one draw."""

import math
from typing import Any, Self

import numpy as np
from pydantic import model_serializer, model_validator

from hubweave.arrays import Floats
from hubweave.model.schema import Amount, Frozen, Positive


class _Bounded(Frozen):
    low: Amount = 0
    high: Amount = 1

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low > self.high:
            raise ValueError(f"low ({self.low:g}) must not be above high ({self.high:g})")
        return self


class Uniform(_Bounded):
    def quantile(self, share: Floats) -> Floats:
        return self.low + (self.high - self.low) * share


class Triangular(_Bounded):
    mode: Amount

    @model_validator(mode="after")
    def _mode_within(self) -> Self:
        if not self.low <= self.mode <= self.high:
            raise ValueError(f"mode ({self.mode:g}) must lie between low and high")
        return self

    def quantile(self, share: Floats) -> Floats:
        width = self.high - self.low
        rising = self.low + np.sqrt(share * width * (self.mode - self.low))
        falling = self.high - np.sqrt((1 - share) * width * (self.high - self.mode))
        return np.where(share * width < self.mode - self.low, rising, falling)


class Beta(_Bounded):
    alpha: Positive
    beta: Positive

    def quantile(self, share: Floats) -> Floats:
        from scipy.special import betaincinv

        return np.asarray(self.low + (self.high - self.low) * betaincinv(self.alpha, self.beta, share))


class LogNormal(Frozen):
    """Mean and standard deviation of the quantity itself, not of its logarithm."""

    mean: Positive
    sd: Amount

    def quantile(self, share: Floats) -> Floats:
        from scipy.special import ndtri

        variance = math.log1p(min(self.sd / self.mean, 1e100) ** 2)
        return np.asarray(self.mean * np.exp(math.sqrt(variance) * ndtri(share) - variance / 2))


class Weibull(Frozen):
    shape: Positive
    scale: Positive

    def quantile(self, share: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(self.scale * (-np.log1p(-share)) ** (1 / self.shape))


class Distribution(Frozen):
    """Exactly one of these, as in `{lognormal: {mean: 5, sd: 2}}`. A bare number is a constant."""

    uniform: Uniform | None = None
    lognormal: LogNormal | None = None
    triangular: Triangular | None = None
    beta: Beta | None = None
    weibull: Weibull | None = None
    constant: Amount | None = None

    @model_validator(mode="before")
    @classmethod
    def _expand_constant(cls, value: Any) -> Any:
        if isinstance(value, int | float):
            return {"constant": value}
        constant = value.get("constant") if isinstance(value, dict) else None
        if isinstance(constant, dict) and set(constant) == {"value"}:
            return {**value, "constant": constant["value"]}
        return value

    @model_validator(mode="after")
    def _exactly_one(self) -> Self:
        if len(self._given()) != 1:
            raise ValueError(f"give exactly one of {', '.join(type(self).model_fields)}")
        return self

    @model_serializer
    def _given(self) -> dict[str, Any]:
        return {kind: law for kind, law in self if law is not None}

    @property
    def upper_end(self) -> float | None:
        """The greatest value that can be drawn; None where there is none."""
        bounded = self.uniform or self.triangular or self.beta
        return bounded.high if bounded else self.constant

    def quantile(self, share: Floats) -> Floats:
        law = self.uniform or self.lognormal or self.triangular or self.beta or self.weibull
        return law.quantile(share) if law else np.full(len(share), self.constant, dtype=np.float64)
