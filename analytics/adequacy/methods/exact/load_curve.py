"""A case's thermal load and risk as flat load is added, from as few dispatches as will do."""

from analytics.adequacy.methods.exact.case import Case
from analytics.adequacy.methods.exact.runs import Runs, in_runs
from analytics.adequacy.methods.exact.seasons import Exposure, RiskySteps, SeasonRisk
from analytics.core.arrays import Booleans, Floats

_DISPATCHES_KEPT, _LEVELS_KEPT = 8, 48
"""A dispatch is forgotten only once there are this many, with this many levels of demand in all."""
_SPANS_KEPT = 10


class LoadCurve:
    """The dispatches of one case, by the load added."""

    def __init__(self, case: Case, breaks: Booleans) -> None:
        self._case, self._breaks = case, breaks
        self._loads: dict[float, Runs] = {}
        self._last: Runs | None = None
        """The last dispatch, without its added load."""

    def at(self, added_mw: float) -> Runs:
        if added_mw not in self._loads:
            levels = sum(len(runs.levels) for runs in self._loads.values())
            if len(self._loads) >= _DISPATCHES_KEPT and levels >= _LEVELS_KEPT:
                del self._loads[max(self._loads, key=lambda kept_mw: abs(kept_mw - added_mw))]
            self._loads[added_mw] = self._dispatch(added_mw)
        return self._loads[added_mw]

    def _dispatch(self, added_mw: float) -> Runs:
        if self._last is None or not self._case.only_shifts_to(added_mw):
            self._last = in_runs(self._case.load_shape(added_mw), self._breaks)
        return self._last.shifted(added_mw)

    def around(self, added_mw: float) -> tuple[float, float] | None:
        """The nearest dispatches below and above, unless there is one at that very load."""
        below = [kept_mw for kept_mw in self._loads if kept_mw <= added_mw]
        above = [kept_mw for kept_mw in self._loads if kept_mw >= added_mw]
        return (max(below), min(above)) if below and above and max(below) < min(above) else None


class RiskCurve:
    """One season's risk, by the load added.

    Where two dispatches differ only by the load added, so does every dispatch between them. The
    risk there is then found exactly by interpolating the load, with no new dispatch.
    """

    def __init__(self, loads: LoadCurve, season: SeasonRisk, exposed: Exposure) -> None:
        self._loads, self._season, self._exposed = loads, season, exposed
        self._spans: dict[tuple[float, float, bool], RiskySteps | None] = {}

    def at(self, added_mw: float, blend_mw: float = 0.0) -> Floats:
        """The index in each year. Any two dispatches within `blend_mw` are interpolated."""
        if ends := self._loads.around(added_mw):
            low_mw, high_mw = ends
            if steps := self._span(low_mw, high_mw, must_shift=high_mw - low_mw > blend_mw):
                return steps.yearly_risk((added_mw - low_mw) / (high_mw - low_mw))
        return self._season.yearly_risk(self._loads.at(added_mw), self._exposed)

    def _span(self, low_mw: float, high_mw: float, must_shift: bool) -> RiskySteps | None:
        key = low_mw, high_mw, must_shift
        if key not in self._spans:
            if len(self._spans) == _SPANS_KEPT:
                del self._spans[next(iter(self._spans))]
            low, high = self._loads.at(low_mw), self._loads.at(high_mw)
            shift_mw = high_mw - low_mw if must_shift else None
            self._spans[key] = self._season.between(low, high, self._exposed, shift_mw)
        return self._spans[key]
