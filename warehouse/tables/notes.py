"""What every analysis says about its own results. Each owns the rows that bear its name."""

from warehouse.tables.declare import INTEGER, NUMBER, TEXT, TIME, column, key, result_table

STALE = "stale"
"""The code of the note that marks a result as stale."""
DRY_LIMIT, BUDGET_LIMIT = CROSSED_LIMITS = ("limit_chance_empty", "limit_chance_below_budget")
"""The codes of the notes that say that a limit of the study is crossed."""
UNCHECKED_LIMIT = "limit_unchecked"
CAUSE = " Cause: "
"""In a note that follows from an asset's absent or short record, it stands before that cause."""

notes = result_table(
    "notes",
    "Warnings about the results, and the reasons for missing ones.",
    key("analysis", TEXT, "The analysis that the note is about; study for its file and lists."),
    key("subject_id", TEXT, "The subject or series that it is about; all for the whole analysis."),
    key("code", TEXT, "The kind of note."),
    column("severity", TEXT, "info, warning, or error where an asset's data was refused."),
    column("message", TEXT, "What was found, and what to do about it."),
)

findings = result_table(
    "findings",
    "The headline results of each analysis in plain sentences.",
    key("analysis", TEXT, "The analysis."),
    key("position", INTEGER, "The sentence's place among those of the analysis, from 1."),
    column("sentence", TEXT, "What was found."),
)

coverage = result_table(
    "coverage",
    "The period and the share of the data that each analysis used.",
    key("analysis", TEXT, "The analysis."),
    key("subject_id", TEXT, "The subject; all where every subject shares one record."),
    column("start_utc", TIME, "The start of the data that was used."),
    column("end_utc", TIME, "The end of the data that was used."),
    column("hours_used", NUMBER, "The time between them that was used.", "h"),
    column("share_used", NUMBER, "That time as a share of the whole period.", "0..1"),
)
