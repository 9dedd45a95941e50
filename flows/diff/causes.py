"""The data, settings and code that differ between two sides, and the analyses that rest on them."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from flows.diff.auto_settings import AutoMove, auto_moves
from flows.diff.runs import Side
from warehouse.database.connections import Connection
from warehouse.database.parameters import execute

_DATA = """
    SELECT c.series_id, c.change, sum(c.row_count), min(c.start_utc), max(c.end_utc),
        list_sort(list_distinct(flatten(list(string_split(l.files, chr(10))))))
    FROM audit.load_changes AS c JOIN audit.loads AS l USING (load_id)
    WHERE l.run_id > ? AND l.run_id <= ? GROUP BY ALL ORDER BY ALL"""
# A run that could not make out a scenario's assets records no settings, and the last ones stand.
_SETTINGS = """
    -- Release 0.1 stored full_detail under its older name.
    SELECT replace(setting, 'capacity_credit.in_full', 'capacity_credit.full_detail'), value
    FROM audit.settings WHERE scenario = $2 AND run_id = (
        SELECT max(run_id) FROM audit.settings WHERE scenario = $2 AND run_id <= $1
    )"""
_PACKAGES = "SELECT package, version FROM audit.packages WHERE run_id = ?"
_CHECKSUM = "SELECT 'checksum', left(code_checksum, 12) FROM audit.runs WHERE run_id = ?"
_STEPS = "SELECT step, {} FROM audit.steps WHERE run_id = ? AND scenario = ? ORDER BY position"
_INPUTS = """
    SELECT (kind, input_id), version FROM audit.step_inputs
    WHERE run_id = ? AND scenario = ? AND analysis = ?"""

PLUGIN = "plug-in "
"""What stands before a plug-in's file or module in `audit.packages`."""
_EVERYWHERE = ("timezone", "year_starts", "seed", "currency")


class DataChange(NamedTuple):
    series_id: str
    change: str
    row_count: int
    start_utc: datetime
    end_utc: datetime
    files: list[str]


class Changed(NamedTuple):
    name: Any
    old: str | None
    new: str | None


class Cause(NamedTuple):
    kind: str
    """data, setting or code; or auto or other, where `name` is a phrase."""
    name: str


@dataclass(frozen=True)
class Causes:
    connection: Connection
    old: Side
    new: Side

    def data(self) -> list[DataChange]:
        rows = execute(
            self.connection, _DATA, [self.old.run.run_id, self.new.run.run_id]
        ).fetchall()
        return [DataChange(*row) for row in rows]

    def settings(self) -> list[Changed]:
        return self._changed(_SETTINGS, self.old.key, self.new.key)

    def auto(self, analysis: str | None = None) -> list[AutoMove]:
        """How the settings that the study leaves to the data moved, in one analysis or in all."""
        before, after = self._results(self.old), self._results(self.new)
        moves = []
        for name in [analysis] if analysis else after:
            old, new = (before.get(name), self.old.scenario), (after.get(name), self.new.scenario)
            if old[0] is not None and new[0] is not None and old != new:
                given = [*self._pairs(_SETTINGS, old).items(), *self._pairs(_SETTINGS, new).items()]
                fixed = {key for key, value in given if value != "auto"}
                results = (old[0], old[1]), (new[0], new[1])
                moves += auto_moves(self.connection, name, results, fixed)
        return moves

    def code(self) -> list[Changed]:
        """The packages or, where no version tells of the change, the code's checksum."""
        runs = self.old.key[:1], self.new.key[:1]
        packages = self._changed(_PACKAGES, *runs)
        is_told = any(not change.name.startswith(PLUGIN) for change in packages)
        return packages if is_told else packages + self._changed(_CHECKSUM, *runs)

    def stale(self, side: Side) -> dict[str, str]:
        """Why each analysis was stale, or had failed without a result."""
        reason = "coalesce(stale_message, if(status = 'failed', message, NULL))"
        return {
            step: why for step, why in self._pairs(_STEPS.format(reason), side.key).items() if why
        }

    def behind(self, analysis: str) -> list[Cause]:
        """What differs in all that an analysis's two results were computed from."""
        old, new = (
            (self._results(side).get(analysis), side.scenario) for side in (self.old, self.new)
        )
        if old[0] is None or new[0] is None:
            return [Cause("other", "only one side has a result")]
        if old == new:
            return [Cause("other", "portfolios that it has not judged again")]
        settings = [change.name for change in self._changed(_SETTINGS, old, new)]
        causes = [Cause("auto", str(move)) for move in self.auto(analysis)]
        for (kind, name), *versions in self._changed(_INPUTS, (*old, analysis), (*new, analysis)):
            if kind == "series" and None in versions:
                causes.append(Cause("other", "which series it reads"))
            else:
                causes += self._traced(analysis, kind, name, settings)
        return sorted(set(causes))

    def _traced(self, analysis: str, kind: str, name: str, settings: list[str]) -> list[Cause]:
        match kind:
            case "series":
                return [Cause("data", name)]
            case "drop_flagged":
                return [Cause("setting", f"drop_flagged for {name}")]
            case "code":
                return [Cause("code", "Tailrace or a library")]
            case "plugin":
                return [Cause("code", PLUGIN + name)]
            case "portfolios":
                return [Cause("other", "the portfolios' weights")]
            case "analysis":
                earlier = self.behind(name)
                if name == "power":  # it reads every asset's series, and the analysis names its own
                    return [cause for cause in earlier if cause.kind != "data"]
                return earlier or [Cause("other", f"the results of {name}")]
            case "settings":
                keys = _settings_of(analysis, settings)
            case _:
                keys = [key for key in settings if key.startswith(f"{kind}.")]
        return [Cause("setting", key) for key in keys] or [
            Cause("other", f"the {kind.replace('_', ' ')} of {analysis}")
        ]

    def _results(self, side: Side) -> dict[str, int | None]:
        """By step, the run that computed the result which stood."""
        return self._pairs(_STEPS.format("result_run_id"), side.key)

    def _pairs(self, sql: str, parameters: tuple[Any, ...]) -> dict[Any, Any]:
        return dict(execute(self.connection, sql, parameters).fetchall())

    def _changed(self, sql: str, old: tuple[Any, ...], new: tuple[Any, ...]) -> list[Changed]:
        before, after = self._pairs(sql, old), self._pairs(sql, new)
        both = (Changed(name, before.get(name), after.get(name)) for name in sorted(before | after))
        return [change for change in both if change.old != change.new]


def _settings_of(analysis: str, changed: list[str]) -> list[str]:
    """The changed keys that are a step's own or, failing those, that it may have borrowed."""
    from flows.steps.catalogue import STEPS  # slow to import

    sections = [f"{name}." for step in STEPS if step.name == analysis for name in step.sections]
    own = (f"analyses.{analysis}.", *_EVERYWHERE, *sections)
    return [key for key in changed if key.startswith(own)] or [
        key for key in changed if key.startswith(("system.", "analyses."))
    ]
