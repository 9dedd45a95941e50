"""What a study asks of each series: its thresholds and expectations, and the mistakes in them."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isinf
from typing import Any

from flows.messages.wording import suggestion
from flows.study.document import Document, KeyPath
from flows.study.model import StudyFile
from warehouse.quality.declared import EntryError, declare
from warehouse.quality.limits import PHYSICAL_LIMITS, with_thresholds
from warehouse.sources.entries.captures import capture_names, match
from warehouse.sources.entries.checks import Thresholds
from warehouse.sources.services import Source


@dataclass(frozen=True)
class SourceChecks:
    """Each method takes a series' name, or its key under `series`."""

    file: StudyFile
    source: Source

    def thresholds(self, series_id: str) -> Thresholds:
        """The series' own win over its source's, its quantity's and the study's."""
        spec, study = self.source.series[self._key(series_id)], self.file.thresholds
        found = Thresholds()
        of_quantity = study.quantities.get(spec.quantity, found)
        for narrower in (study, of_quantity, self.source.thresholds, spec.thresholds):
            found = found.overlaid(narrower)
        return found

    def expectations(self, series_id: str) -> list[Any]:
        return self.source.expectations + self.source.series[self._key(series_id)].expectations

    def fingerprint(self) -> list[str]:
        """Empty where the study asks nothing of the source."""
        asked = {
            key: (self.thresholds(key).moved(), self.expectations(key))
            for key in self.source.series
        }
        return [f"{key}: {checks}" for key, checks in asked.items() if any(checks)]

    def can_stop_the_load(self) -> bool:
        entries = (entry for key in self.source.series for entry in self.expectations(key))
        return any(declare(entry).stops_the_load for entry in entries)

    def _key(self, series_id: str) -> str:
        if series_id in self.source.series:
            return series_id
        keys = sorted(self.source.series, key=lambda key: (len(capture_names(key)), -len(key)))
        return next(key for key in keys if match(key, series_id) is not None)


def series_check_problems(file: StudyFile, document: Document) -> Iterator[str]:
    for number, source in enumerate(file.sources):
        yield from _entry_problems(source.expectations, ("sources", number), document)
        for key, spec in source.series.items():
            place = ("sources", number, "series", key)
            yield from _entry_problems(spec.expectations, place, document)
            usual = PHYSICAL_LIMITS[spec.quantity]
            limits = with_thresholds(usual, SourceChecks(file, source).thresholds(key))
            if limits.low >= limits.high:
                problem = (
                    f"the thresholds leave {key} no range: min_value is {limits.low:g} and "
                    f"max_value is {limits.high:g}. Give both, in the stored unit."
                )
                yield document.describe((*place, "thresholds"), problem)
            if spec.thresholds.spike_height and isinf(usual.surge):
                problem = f"a {spec.quantity} is not checked for spikes. Give it an expectation."
                yield document.describe((*place, "thresholds", "spike_height"), problem)


def _entry_problems(entries: list[Any], place: KeyPath, document: Document) -> Iterator[str]:
    for number, entry in enumerate(entries):
        try:
            declare(entry)
        except EntryError as error:
            listed = (*place, "expectations", number)
            keys = listed if document.known_part(listed) == listed else listed[:-1]
            hint = f" {suggestion(error.word, error.choices)}" if error.choices else ""
            yield document.describe((*keys, *_path_to(error.about, entry)), f"{error}{hint}")


def _path_to(key: str, entry: object) -> KeyPath:
    if not isinstance(entry, dict):
        return ()
    if key in entry:
        return (key,)
    inner = (name for name, given in entry.items() if isinstance(given, dict) and key in given)
    return next(((name, key) for name in inner), ())
