"""The firm margins of the credit surface, and the credits between them."""

from collections.abc import Mapping

from analytics.adequacy.credit.rows import credit_between, difference, with_interval
from analytics.adequacy.methods.model import ELCC, AdequacyModel, Aspect, Capability
from analytics.adequacy.settings import WHOLE_YEAR
from analytics.adequacy.system.mix import Mix

ASPECT = Aspect(ELCC, WHOLE_YEAR)

Point = tuple[float, ...]
"""The total MW of wind, solar and storage."""


class Margins:
    """By one method."""

    def __init__(self, model: AdequacyModel, mixes: Mapping[Point, Mix]) -> None:
        self._model, self._at = model, _capabilities(model, mixes)

    def __contains__(self, point: Point) -> bool:
        return point in self._at

    def margin_mw(self, point: Point) -> float:
        return self._at[point].mw

    def credit_mw(self, more: Point, less: Point) -> tuple[float | None, ...]:
        """With the ends of its 95% interval."""
        credit = credit_between(self._model, self._at[more], self._at[less])
        return with_interval(self._model, credit)


class AnchoredMargins(Margins):
    """The exact margin without storage, plus what the simulation finds that the storage adds.

    So the points without storage, of which the system as built is one, are the headline's own.
    """

    def __init__(
        self, exact: AdequacyModel, simulated: AdequacyModel, mixes: Mapping[Point, Mix]
    ) -> None:
        bare = {point: mix._replace(stores=()) for point, mix in mixes.items() if not point[2]}
        self._exact, found = Margins(exact, bare), _capabilities(simulated, mixes)
        self._model = simulated
        self._at = {point: difference(found[point], found[_bare(point)]) for point in mixes}

    def margin_mw(self, point: Point) -> float:
        return self._exact.margin_mw(_bare(point)) + super().margin_mw(point)

    def credit_mw(self, more: Point, less: Point) -> tuple[float | None, ...]:
        """The two parts share their weather, so their intervals add whole, not in quadrature."""
        exact = self._exact.credit_mw(_bare(more), _bare(less))
        if not more[2]:
            return exact
        exact = tuple(exact[0] if end is None else end for end in exact)
        added = super().credit_mw(more, less)
        return tuple((one or 0.0) + (other or 0.0) for one, other in zip(exact, added, strict=True))


def _bare(point: Point) -> Point:
    return (*point[:2], 0.0)


def _capabilities(model: AdequacyModel, mixes: Mapping[Point, Mix]) -> dict[Point, Capability]:
    found = model.capabilities({mix: [ASPECT] for mix in mixes.values()})
    return {point: found[mix][ASPECT] for point, mix in mixes.items()}
