"""The versions of stored values up to an instant, which later values leave as they are."""

from collections.abc import Mapping
from datetime import datetime

from warehouse.store.session import Store

_ENDS = "(SELECT unnest(?) AS id, unnest(?) AS until_utc)"
_LAST_CHANGES = f"""SELECT id, max(load_id) AS version
    FROM audit.load_changes JOIN {_ENDS} ON id = series_id
    WHERE start_utc < until_utc AND (change <> 'reflagged' OR list_contains(?::VARCHAR[], id))
    GROUP BY id"""
_MODEL_CHECKSUMS = f"""SELECT id, bit_xor(hash(start_utc, end_utc, capacity_factor)) AS version
    FROM inputs.modelled_capacity_factors JOIN {_ENDS} ON id = model_id
    WHERE start_utc < until_utc GROUP BY id"""


def last_changes(
    store: Store, ends: Mapping[str, datetime], flags_count: list[str]
) -> dict[str, int]:
    """The last load that changed each series before its end, flags aside but for `flags_count`."""
    if not ends:
        return {}
    rows = store.query(_LAST_CHANGES, list(ends), list(ends.values()), flags_count)
    return {row["id"]: row["version"] for row in rows}


def model_checksums(store: Store, model_ids: list[int], end: datetime) -> dict[int, int | None]:
    """Of each model's capacity factors before an instant."""
    rows = store.query(_MODEL_CHECKSUMS, model_ids, [end] * len(model_ids))
    return dict.fromkeys(model_ids) | {row["id"]: row["version"] for row in rows}
