"""The series and assets that the analyses read."""

from warehouse.tables.columns import WEATHER_YEAR, interval
from warehouse.tables.declare import (
    DATE,
    INTEGER,
    NUMBER,
    TEXT,
    TIME,
    column,
    key,
    scenario_key,
    table,
)

series = table(
    "inputs",
    "series",
    "A row for each series that has ever been loaded, with its present state.",
    key("series_id", TEXT, "The series' name in the study."),
    column("quantity", TEXT, "What it measures."),
    column("unit", TEXT, "The unit of its stored values."),
    column("template", TEXT, "Its key in the study, before captures are filled."),
    column("step", TEXT, "The step in audit.steps that loads it."),
    column("start_utc", TIME, "The start of its first observation."),
    column("end_utc", TIME, "The end of its last observation."),
    column("row_count", INTEGER, "How many observations it has."),
    column("status", TEXT, "fresh, stale (its source failed or is late) or retired."),
    column("message", TEXT, "Why it is stale."),
    column("stale_since_utc", TIME, "When it stopped being fresh."),
    column("due_utc", TIME, "When it is late without new data; NULL if its source has no max_age."),
    column("load_id", INTEGER, "Its last good load."),
    column("changed_load_id", INTEGER, "The last load that changed any of its observations."),
    column("reading_checksum", TEXT, "Checksum of the settings with which it was last read."),
    column(
        "observed_until_utc", TIME, "Where values are dated in the future, the end of the rest."
    ),
)

observations = table(
    "inputs",
    "observations",
    "Every series as reported, in stored units. A missing value has no row.",
    key("series_id", TEXT, "The series; inputs.series gives its quantity and unit."),
    *interval(),
    column("value", NUMBER, "The mean over the interval."),
    column("flag", TEXT, "What validation found odd about the value; NULL if nothing."),
    column("load_id", INTEGER, "The load that wrote the row."),
    bulky=True,
)

revisions = table(
    "inputs",
    "revisions",
    "Values that a later load replaced or withdrew.",
    key("series_id", TEXT, "The series."),
    key("start_utc", TIME, "The start of the old value's interval."),
    key("run_id", INTEGER, "The refresh that replaced it."),
    column("old_value", NUMBER, "The value that was stored until then."),
    column("new_value", NUMBER, "The value that took its place; NULL if none did."),
    column("old_end_utc", TIME, "The end of the old value's interval."),
    column("old_load_id", INTEGER, "The load that had written the old value."),
    column("old_flag", TEXT, "The flag of the old value."),
    column(
        "reason",
        TEXT,
        "replaced, blank (the source has no value), mistake (of an earlier reading of the file), "
        "user (tailrace withdraw), converted, or unrecorded (release 0.1 withdrew it).",
    ),
    bulky=True,
)

assets = table(
    "inputs",
    "assets",
    "The wind, solar and hydro sites of the study, built or not.",
    scenario_key(),
    key("asset_id", TEXT, "The asset's name in the study."),
    column("technology", TEXT, "wind, solar or hydro."),
    column("capacity_mw", NUMBER, "The capacity that is built.", "MW"),
    column("potential_mw", NUMBER, "The most that could be built; NULL if unlimited.", "MW"),
    column("region", TEXT, "The group of sites that it belongs to."),
    column("latitude", NUMBER, "North of the equator.", "degrees"),
    column("longitude", NUMBER, "East of Greenwich.", "degrees"),
)

days = table(
    "inputs",
    "days",
    "The study's local days with their edges in UTC, so that no query needs a time zone.",
    key("day", DATE, "The date on the study's clock."),
    column("start_utc", TIME, "The day's first instant."),
    column("end_utc", TIME, "The next day's first instant."),
    column("weather_year", INTEGER, WEATHER_YEAR),
)
