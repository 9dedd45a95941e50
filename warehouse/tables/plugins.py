"""What a study's plug-ins have declared and drawn, so that no reader has to run their code."""

from warehouse.tables.declare import (
    BOOLEAN,
    INTEGER,
    TEXT,
    column,
    computed_by_run,
    key,
    scenario_key,
    table,
)

plugin_tables = table(
    "audit",
    "plugin_tables",
    "The tables of results that the study's plug-ins declare, or did while history has their rows.",
    key("table_name", TEXT, "The table, in results and in history."),
    column("plugin", TEXT, "The file or module, as the study lists it."),
    column("analysis", TEXT, "The name of the plug-in's analysis."),
    column("title", TEXT, "What the report calls that analysis."),
    column("is_retired", BOOLEAN, "Whether no plug-in of the study declares it any longer."),
    column("declaration", TEXT, "Its comment, columns and roles, as JSON."),
)

plugin_charts = table(
    "audit",
    "plugin_charts",
    "The charts that each plug-in drew of its present result, which the report shows.",
    scenario_key(),
    key("analysis", TEXT, "The name of the plug-in's analysis."),
    key("position", INTEGER, "The chart's place among those of the analysis, from 1."),
    column("chart", TEXT, "Its title, caption, traces and layout, as JSON."),
    computed_by_run(),
    bulky=True,
)
