"""A plug-in's charts, which are kept with its result so that the report needs none of its code."""

import json
from typing import Any

from warehouse.report.parts import Chart, Results

# A result without a fingerprint has lost rows since its charts were drawn.
_CHARTS = """
    SELECT chart FROM audit.plugin_charts JOIN audit.analyses USING (scenario, analysis)
    WHERE scenario = $scenario AND analysis = $analysis AND fingerprint IS NOT NULL
    ORDER BY position"""


def chart_text(chart: Chart) -> str:
    plain = vars(chart) | {"traces": list(map(dict, chart.traces)), "layout": dict(chart.layout)}
    return json.dumps(plain, default=_plain)


def stored_charts(analysis: str, results: Results) -> list[Chart]:
    texts = results.frame(_CHARTS, analysis=analysis)["chart"]
    return [Chart(**json.loads(text)) for text in texts]


def _plain(value: Any) -> Any:
    """Columns of Polars and arrays of NumPy become lists, and dates text."""
    as_list = getattr(value, "to_list", None) or getattr(value, "tolist", None)
    return as_list() if as_list else str(value)
