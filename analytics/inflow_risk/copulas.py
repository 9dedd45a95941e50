"""Five copulas, as functions of two normal scores. Each is symmetric in the two.

All share one coordinate, `strength`, in which an estimate is close to normal. It is atanh ρ for
the normal and t copulas, and for the others about that of a normal copula with their Kendall's τ.
Parameters are numbers, or columns with a row for each draw of a bootstrap.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal, Self

import numpy as np
import scipy

from analytics.core.arrays import Floats
from analytics.inflow_risk import student

CopulaFamily = Literal["clayton", "frank", "gumbel", "normal", "t"]

LARGEST_RHO = 0.999
_STRONGEST = float(np.arctanh(LARGEST_RHO))
_EITHER_SIGN, _POSITIVE = (-_STRONGEST, _STRONGEST), (1e-5, _STRONGEST)


@dataclass(frozen=True)
class Copula(ABC):
    family: ClassVar[CopulaFamily]
    bounds: ClassVar[list[tuple[float, float]]] = [_EITHER_SIGN]
    """Of each coordinate."""

    strength: Floats | float

    @property
    def coordinates(self) -> list[Floats | float]:
        return [self.strength]

    @property
    def rho(self) -> Floats:
        return np.asarray(np.tanh(self.strength))

    @property
    def kendall_tau(self) -> Floats:
        return np.asarray(2 / np.pi * np.arcsin(self.rho))

    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """Under the names that its family usually has."""

    @abstractmethod
    def log_density(self, first: Floats, second: Floats) -> Floats: ...

    @abstractmethod
    def conditional(self, score: Floats, given: Floats) -> Floats:
        """The chance that one source is at most at `score` when the other is at `given`."""

    @classmethod
    def fit(cls, first: Floats, second: Floats) -> tuple[Self, float]:
        """The copula of the highest likelihood, and its log-likelihood.

        It maximises the first sum of Denault et al., equation 6, with the marginals already fitted.
        `first` and `second` are each year's normal scores, which have no unit.
        """

        def loss(coordinates: Floats) -> Floats:
            return np.asarray(-cls(*coordinates).log_density(first, second).sum(axis=-1))

        axes = [
            np.linspace(*ends, points) for ends, points in zip(cls.bounds, (31, 6), strict=False)
        ]
        grid = np.array(np.meshgrid(*axes)).reshape(len(axes), -1)
        start = grid[:, np.argmin(loss(grid[..., None]))]
        best = scipy.optimize.minimize(loss, start, bounds=cls.bounds, tol=1e-11)
        return cls(*best.x), -float(best.fun)


class Normal(Copula):
    """The normal (Gaussian) copula, C(u, v) = Φρ(Φ⁻¹(u), Φ⁻¹(v)).

    Denault et al., equation 2. The correlation ρ runs from -1 to 1.
    """

    family = "normal"

    def parameters(self) -> dict[str, float]:
        return {"rho": float(self.rho)}

    def log_density(self, first: Floats, second: Floats) -> Floats:
        rest = 1 - self.rho**2
        return np.asarray((second**2 - (second - self.rho * first) ** 2 / rest - np.log(rest)) / 2)

    def conditional(self, score: Floats, given: Floats) -> Floats:
        return np.asarray(scipy.special.ndtr((score - self.rho * given) / np.sqrt(1 - self.rho**2)))


@dataclass(frozen=True)
class StudentT(Copula):
    """The t copula.

    Denault et al., equation 3. The correlation ρ runs from -1 to 1, and ν counts the degrees of
    freedom: the fewer, the more often extreme years coincide.
    """

    family = "t"
    bounds = [_EITHER_SIGN, (0.0, float(np.log(100)))]

    log_nu: Floats | float

    @property
    def coordinates(self) -> list[Floats | float]:
        return [self.strength, self.log_nu]

    def parameters(self) -> dict[str, float]:
        return {"rho": float(self.rho), "nu": float(np.exp(self.log_nu))}

    def log_density(self, first: Floats, second: Floats) -> Floats:
        nu, rest = np.exp(self.log_nu), 1 - self.rho**2
        x, y = student.t_at_score(nu, first), student.t_at_score(nu, second)
        joint = -(nu + 2) / 2 * np.log1p((x**2 + (y - self.rho * x) ** 2 / rest) / nu)
        apart = -(nu + 1) / 2 * (np.log1p(x**2 / nu) + np.log1p(y**2 / nu))
        constant = np.log(nu / (2 * np.pi * np.sqrt(rest))) + 2 * scipy.special.betaln(nu / 2, 0.5)
        return np.asarray(constant + joint - apart)

    def conditional(self, score: Floats, given: Floats) -> Floats:
        t_at, chance_below = self._functions
        nu, x = np.exp(self.log_nu), t_at(given)
        scale = np.sqrt((nu + x**2) * (1 - self.rho**2) / (nu + 1))
        return chance_below((t_at(score) - self.rho * x) / scale)

    @cached_property
    def _functions(self) -> tuple[student.Function, student.Function]:
        nu = np.asarray(np.exp(self.log_nu))
        return student.spline_functions(nu) if nu.ndim else student.exact_functions(nu)


class _Archimedean(Copula):
    @property
    @abstractmethod
    def theta(self) -> Floats: ...

    def parameters(self) -> dict[str, float]:
        return {"theta": float(self.theta)}


class Clayton(_Archimedean):
    family = "clayton"
    bounds = [_POSITIVE]

    @property
    def theta(self) -> Floats:
        return 2 * self.kendall_tau / (1 - self.kendall_tau)

    def log_density(self, first: Floats, second: Floats) -> Floats:
        theta, (a, b, excess) = self.theta, self._logs(first, second)
        return np.asarray(np.log1p(theta) + (1 + 1 / theta) * b - a - (2 + 1 / theta) * excess)

    def conditional(self, score: Floats, given: Floats) -> Floats:
        return np.asarray(np.exp(-(1 + 1 / self.theta) * self._logs(given, score)[2]))

    def _logs(self, first: Floats, second: Floats) -> tuple[Floats, Floats, Floats]:
        """The logarithms of u^-θ, of v^-θ and of (u^-θ + v^-θ - 1) / u^-θ."""
        a, b = (-self.theta * scipy.special.log_ndtr(score) for score in (first, second))
        return a, b, np.logaddexp(0, b - a + np.log(-np.expm1(-b)))


class Gumbel(_Archimedean):
    family = "gumbel"
    bounds = [_POSITIVE]

    @property
    def theta(self) -> Floats:
        return 1 / (1 - self.kendall_tau)

    def log_density(self, first: Floats, second: Floats) -> Floats:
        theta, (x, y, norm) = self.theta, self._terms(first, second)
        powers = (theta - 1) * np.log(x * y / norm**2)
        return np.asarray(x + y - norm + powers + np.log1p((theta - 1) / norm))

    def conditional(self, score: Floats, given: Floats) -> Floats:
        x, _, norm = self._terms(given, score)
        return np.asarray(np.exp(x - norm + (self.theta - 1) * np.log(x / norm)))

    def _terms(self, first: Floats, second: Floats) -> tuple[Floats, Floats, Floats]:
        """-ln u, -ln v and their θ-norm."""
        x, y = -scipy.special.log_ndtr(first), -scipy.special.log_ndtr(second)
        larger = np.maximum(x, y)
        return x, y, larger * (1 + (np.minimum(x, y) / larger) ** self.theta) ** (1 / self.theta)


class Frank(_Archimedean):
    family = "frank"

    @property
    def theta(self) -> Floats:
        theta = 6 * np.sinh(self.strength)
        return np.where(np.abs(theta) < 1e-12, 1e-12, theta)

    @property
    def kendall_tau(self) -> Floats:
        theta = float(self.theta)
        if abs(theta) < 1e-3:
            return np.asarray(theta / 9)
        debye = scipy.integrate.quad(lambda x: 1 / scipy.special.exprel(x), 0, theta)[0] / theta
        return np.asarray(1 + 4 * (debye - 1) / theta)

    def log_density(self, first: Floats, second: Floats) -> Floats:
        theta, u, v = self.theta, scipy.special.ndtr(first), scipy.special.ndtr(second)
        total = np.abs(np.add(*self._terms(u, v)))
        return np.asarray(np.log(-theta * np.expm1(-theta)) - theta * (u + v) - 2 * np.log(total))

    def conditional(self, score: Floats, given: Floats) -> Floats:
        below, above = self._terms(scipy.special.ndtr(given), scipy.special.ndtr(score))
        return below / (below + above)

    def _terms(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        """The usual denominator in two parts of one sign, which cannot cancel."""
        rate = -self.theta
        return np.exp(rate * u) * np.expm1(rate * v), np.exp(rate * v) * np.expm1(rate * (1 - v))


COPULAS: tuple[type[Copula], ...] = (Clayton, Frank, Gumbel, Normal, StudentT)
