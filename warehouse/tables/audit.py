"""What ran, on what, and with what outcome."""

from warehouse.tables.columns import subject_key
from warehouse.tables.declare import (
    BOOLEAN,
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

file_format = table(
    "audit",
    "format",
    "The layout of this file, in one row.",
    key("format_version", INTEGER, "A Tailrace that knows only older versions refuses the file."),
    column("tailrace_version", TEXT, "The release that last changed the layout."),
    column("layout_checksum", TEXT, "Checksum of the declared tables and views."),
)

runs = table(
    "audit",
    "runs",
    "A row for each refresh.",
    key("run_id", INTEGER, "Counts the refreshes from 1."),
    column("started_utc", TIME, "When the refresh started."),
    column("finished_utc", TIME, "When its last step ended; NULL if it did not get that far."),
    column("status", TEXT, "succeeded, stale (a step failed), refused or interrupted."),
    column("study_name", TEXT, "The study's name."),
    column("study_checksum", TEXT, "SHA-256 of study.yaml."),
    column("timezone", TEXT, "The zone that days, months and years follow."),
    column("seed", INTEGER, "The seed of every random draw."),
    column("tailrace_version", TEXT, "The release that ran."),
    column("code_checksum", TEXT, "Checksum of Tailrace's code and its libraries' versions."),
    column("options", TEXT, "--force and --only, where they were given."),
    column("is_kept", BOOLEAN, "Whether history still holds the results that it published."),
)

pins = table(
    "audit",
    "pins",
    "The runs whose results are kept for good, by name.",
    key("pin", TEXT, "The name."),
    column("run_id", INTEGER, "The refresh."),
    column("pinned_utc", TIME, "When it was pinned."),
)

packages = table(
    "audit",
    "packages",
    "The versions of Python, Tailrace and the libraries that each refresh ran on.",
    key("run_id", INTEGER, "The refresh."),
    key("package", TEXT, "The package."),
    column("version", TEXT, "Its version."),
)

settings = table(
    "audit",
    "settings",
    "The study as each refresh saw it, a row a setting, with its lists of assets and units.",
    key("run_id", INTEGER, "The refresh."),
    scenario_key(),
    key("setting", TEXT, "The keys that lead to it in the study, joined by dots."),
    column("value", TEXT, "Its value."),
)

steps = table(
    "audit",
    "steps",
    "A row for each source, analysis, model and check on results in each refresh.",
    key("run_id", INTEGER, "The refresh."),
    scenario_key(),
    key(
        "step",
        TEXT,
        "An analysis; or 'load' and a source's first series; or 'model NAME' or 'check NAME'.",
    ),
    column("status", TEXT, "computed, reused, skipped or failed."),
    column("message", TEXT, "What was done, or why not and what to do about it."),
    column("reason", TEXT, "What had changed, where its last result no longer held."),
    column("result_run_id", INTEGER, "The refresh that computed the result which then stood."),
    column("stale_message", TEXT, "Why that result was stale; NULL if it was fresh."),
    column("seconds", NUMBER, "How long the step took.", "s"),
    column("position", INTEGER, "The step's place in the order of the run."),
)

changes = table(
    "audit",
    "changes",
    "What changed in base with each refresh, and why, in the sentences that open its summary.",
    key("run_id", INTEGER, "The refresh."),
    key("position", INTEGER, "The sentence's place, from 1."),
    column("sentence", TEXT, "What had changed since the last refresh that finished."),
)

step_inputs = table(
    "audit",
    "step_inputs",
    "All that each result was computed from. A change in any of it calls for a new result.",
    key("run_id", INTEGER, "The refresh that computed the result."),
    scenario_key(),
    key("analysis", TEXT, "The analysis."),
    key(
        "kind",
        TEXT,
        "series, drop_flagged, thermal_units, assets, portfolios, analysis, settings, code or "
        "plugin.",
    ),
    key("input_id", TEXT, "The series, earlier analysis or plug-in; else the same as kind."),
    column("version", TEXT, "Its checksum; for a series, the last load to change the part read."),
    column("load_id", INTEGER, "For a series, its last good load at the time."),
)

table_owners = table(
    "audit",
    "table_owners",
    "The analysis that writes each table of results. Notes, findings and coverage name their own.",
    key("table_name", TEXT, "The table, in results and in history."),
    column("analysis", TEXT, "The analysis."),
    column("position", INTEGER, "The table's place in the order of reading."),
)

catalogue = table(
    "audit",
    "catalogue",
    "Every analysis that the last refresh knew of, whether or not the study asks for it.",
    key("analysis", TEXT, "Its name in the study and in audit.steps."),
    column("title", TEXT, "What the report calls it."),
    column("position", INTEGER, "Its place in the order of running."),
    column("prepares", BOOLEAN, "Whether it only makes inputs for the others."),
)

checks = table(
    "audit",
    "checks",
    "The verdict of each check on a series that a refresh read, and of each check on results.",
    key("run_id", INTEGER, "The refresh."),
    key("series_id", TEXT, "The series that was checked, or the file of a check on results."),
    key("check_name", TEXT, "What was checked."),
    column("status", TEXT, "passed, warning or failed. A failure on a series stops its load."),
    column("message", TEXT, "What was found, where, and what to do about it."),
)

loads = table(
    "audit",
    "loads",
    "A row for each reading of a file, or of files joined end to end, and each change by hand.",
    key("load_id", INTEGER, "Counts the loads from 1."),
    column("run_id", INTEGER, "The refresh that made the load."),
    column("source", TEXT, "The source's file, as the study writes it, or the command."),
    column("files", TEXT, "The files that were read."),
    column("checksum", TEXT, "SHA-256 of the file; of their checksums where there are several."),
    column("unended_files", TEXT, "Those of the files that are text with no last line end."),
    column("reading_settings", TEXT, "The source's entry in the study and its default zone."),
    column(
        "fingerprint", TEXT, "Checksum of the files, the settings and the code; NULL if pulled."
    ),
    column("series_count", INTEGER, "How many series it held."),
    column("rows_written", INTEGER, "Observations that were new or differed from those stored."),
    column("rows_revised", INTEGER, "Stored values that were replaced or withdrawn."),
    column("warnings", TEXT, "The reader's warnings, a line each."),
    column(
        "rows_read", INTEGER, "The files' rows, without headers; NULL if they were not counted."
    ),
    column("rows_stored", INTEGER, "Those of them that went into its series, changed or not."),
    column("rows_left_out", INTEGER, "The others. audit.rows_left_out says why."),
)

rows_left_out = table(
    "audit",
    "rows_left_out",
    "The rows that each load read and did not store, by reason.",
    key("load_id", INTEGER, "The load."),
    key("reason", TEXT, "Why they were left out."),
    column("row_count", INTEGER, "How many rows of the files."),
)

load_spans = table(
    "audit",
    "load_spans",
    "The spans of time that each load had rows for, with or without values.",
    key("load_id", INTEGER, "The load."),
    key("series_id", TEXT, "The series."),
    key("start_utc", TIME, "The start of a span."),
    column("end_utc", TIME, "Its end."),
    bulky=True,
)

readings = table(
    "audit",
    "readings",
    "The settings that each load's values count as read with: its own, or later ones that agree.",
    key("load_id", INTEGER, "The load."),
    key("series_id", TEXT, "The series."),
    column("quantity", TEXT, "What it was taken to measure."),
    column("unit", TEXT, "The unit in which the file was read; for a service, the stored unit."),
    column("scale", NUMBER, "What multiplied each value."),
    column("timezone", TEXT, "The clock of times that state none; empty for a service."),
    column("stamps", TEXT, "start, end or instant."),
    column(
        "selection", TEXT, "Checksum of the settings that chose the values, such as the column."
    ),
    bulky=True,
)

mixtures = table(
    "audit",
    "mixtures",
    "Stored values that the present settings would read otherwise, for as long as they stand.",
    key("series_id", TEXT, "The series."),
    key("start_utc", TIME, "The start of the first value that was read in one old way."),
    column("end_utc", TIME, "The end of the last."),
    column("row_count", INTEGER, "How many values."),
    column("message", TEXT, "How they were read, and what to do about it."),
)

load_changes = table(
    "audit",
    "load_changes",
    "What each load did to the observations of each series.",
    key("load_id", INTEGER, "The load."),
    key("series_id", TEXT, "The series."),
    key("change", TEXT, "added, revised, withdrawn, or reflagged (the value stayed)."),
    column("row_count", INTEGER, "How many observations."),
    column("start_utc", TIME, "The start of the first."),
    column("end_utc", TIME, "The end of the last."),
    bulky=True,
)

pulled_days = table(
    "audit",
    "pulled_days",
    "The days that a service has been asked for, so that a pull resumes where it stopped.",
    key("series_id", TEXT, "The series."),
    key("first_day", DATE, "The first day of a span."),
    column("last_day", DATE, "Its last day."),
    column("reading_checksum", TEXT, "Checksum of the place and the variable that were asked for."),
)

analyses = table(
    "audit",
    "analyses",
    "The present state of each analysis.",
    scenario_key(),
    key("analysis", TEXT, "The analysis."),
    column("status", TEXT, "fresh, stale (it or an input failed), failed (no result) or skipped."),
    column("message", TEXT, "Why it is not fresh."),
    column("stale_since_utc", TIME, "When it stopped being fresh."),
    column("due_utc", TIME, "When the first of the series that it rests on is late."),
    column("run_id", INTEGER, "The refresh that computed the stored result."),
    column("fingerprint", TEXT, "Checksum of the inputs, settings and code of that result."),
    column("settings", TEXT, "The settings of that result, defaults included."),
    column("last_day_read", DATE, "The end of the last whole month or year read; NULL if all was."),
    column("day_awaited", DATE, "The day whose data completes the next month or year."),
)

judged_subjects = table(
    "audit",
    "judged_subjects",
    "The weights that each stored verdict rests on, so that none outlives them.",
    scenario_key(),
    key("analysis", TEXT, "The analysis that judged the subject."),
    subject_key(),
    column("weights_checksum", TEXT, "Checksum of the subject's members and their MW."),
)

withdrawn_verdicts = table(
    "audit",
    "withdrawn_verdicts",
    "Subjects that left a stale result because their weights changed. History still has the rows.",
    key("run_id", INTEGER, "The refresh that took them out."),
    scenario_key(),
    key("analysis", TEXT, "The analysis that had judged the subject."),
    subject_key(),
    bulky=True,
)
