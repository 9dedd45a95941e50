"""What a result rests on, as versions that can be compared without reading any data."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from flows.messages.wording import some_of
from warehouse.database.checksums import checksum_of
from warehouse.store.session import Row

_CHANGES = {
    "code": "Tailrace or a library changed",
    "plugin": "the code of the plug-in {} changed",
    "settings": "its settings changed",
    "series": "the series {} changed",
    "drop_flagged": "drop_flagged changed for {}",
    "thermal_units": "the thermal units changed",
    "assets": "the assets changed",
    "portfolios": "the portfolios' weights changed",
    "analysis": "the results of {} changed",
}


class Input(NamedTuple):
    """A row of `audit.step_inputs`."""

    kind: str
    input_id: str
    version: str
    load_id: int | None = None


def content(kind: str, *values: object) -> Input:
    """An input that is known by the checksum of its values."""
    return Input(kind, kind, checksum_of(*values))


@dataclass(frozen=True)
class InputVersions:
    inputs: list[Input]

    @property
    def fingerprint(self) -> str:
        """Equal fingerprints mean equal inputs, settings and code."""
        return checksum_of([entry[:3] for entry in self.inputs])

    def changes_since(self, earlier: Iterable[Row]) -> str:
        """What differs from the rows that an earlier result left in `audit.step_inputs`."""
        before = {(row["kind"], row["input_id"], row["version"]) for row in earlier}
        changed = sorted({entry[:2] for entry in before ^ {entry[:3] for entry in self.inputs}})
        phrases = [
            phrase.format(some_of(names))
            for kind, phrase in _CHANGES.items()
            if (names := [name for its_kind, name in changed if its_kind == kind])
        ]
        return "; ".join(phrases) or "some of its verdicts were taken out"
