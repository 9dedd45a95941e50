"""The report's page."""

import base64
import hashlib
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache, partial
from importlib import metadata, resources
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket

from warehouse.database.connections import Connection
from warehouse.database.scenarios import BASE
from warehouse.queries.analyst_sql import sql_failures
from warehouse.queries.published import in_this_format
from warehouse.report.answers import answers_of
from warehouse.report.parts import Chart, Results, Section, Spec
from warehouse.report.provenance import (
    OLD_DAYS,
    changes_of,
    data_end,
    last_run,
    sources_of,
    synthetic_notice,
)
from warehouse.report.scenarios import comparisons_of
from warehouse.report.scorecard import scorecard_of
from warehouse.report.sections import all_sections
from warehouse.report.state import (
    Analysis,
    Catalogue,
    analyses_of,
    late_inputs,
    limit_warnings,
)
from warehouse.report.stored_charts import stored_charts
from warehouse.report.style import LAYOUT
from warehouse.report.warning_list import warnings_of
from warehouse.wording import day_in_words

_SCORECARD = "scorecard"
_COMPILED = Path(__file__).with_name("__pycache__")
_STORED = "SELECT analysis FROM audit.analyses WHERE status <> 'skipped'"
_MOST_PLANS = 2
"""Of the scenarios' plans, on the first screen."""

Explain = Callable[[str, Exception], str]
"""Hears that a section's charts failed, and gives the words that stand in their place."""


@dataclass(frozen=True)
class _Chapter:
    """A section, filled in."""

    title: str
    anchor: str
    analyses: list[Analysis]
    charts: list[Chart]
    fault: str | None
    most_findings: int


def render_report(
    connection: Connection, scenario: str = BASE, explain: Explain | None = None
) -> str:
    """The page's HTML. Without `explain`, a chart that fails raises."""
    with in_this_format(connection) as current:
        return _page(Results(current, scenario), explain)


def _page(results: Results, explain: Explain | None) -> str:
    analyses, run, sources = analyses_of(results), last_run(results), sources_of(results)
    catalogue = Catalogue(results)
    sections = _sections(catalogue, results)
    chapters = [
        _chapter(section, catalogue.title(section.analyses[0]), results, analyses, explain)
        for section in sections
    ]
    placed = {_SCORECARD, *(name for section in sections for name in section.analyses)}
    comparisons, written_utc = comparisons_of(results), datetime.now(UTC)
    others = [one for one in comparisons if one.scenario != results.scenario]
    elsewhere = [answer for one in others for answer, _ in one.answers]
    answers = answers_of(results)
    if all(answer.analysis != "expansion" for answer in answers):
        answers += [answer for answer in elsewhere if answer.analysis == "expansion"][:_MOST_PLANS]
    return _template().render(
        scenario=results.scenario,
        run=run,
        written_utc=written_utc,
        data=data_end(results, run["timezone"], written_utc),
        old_days=OLD_DAYS,
        answers=answers,
        verdicts=[answer for answer in elsewhere if answer.analysis == "capacity_credit"],
        synthetic=synthetic_notice(run, sources),
        analyses=analyses,
        preparations=[analyses[name] for name in analyses if name not in placed],
        chapters=chapters,
        changes=changes_of(results, run),
        limits=limit_warnings(results),
        late_inputs=late_inputs(results),
        sql_failures=sql_failures(results.connection),
        warnings=warnings_of(results, [results.scenario, *(one.scenario for one in others)]),
        scorecard=scorecard_of(results),
        comparisons=comparisons,
        sources=sources,
        scripts=_scripts() if any(chapter.charts for chapter in chapters) else _scripts()[1:],
    )


def _sections(catalogue: Catalogue, results: Results) -> list[Section]:
    """One whose analyses no scenario has is not asked for charts."""
    charted = all_sections()
    placed = {_SCORECARD, *(name for section in charted for name in section.analyses)}
    others = [name for name in catalogue.answering if name not in placed]
    stored = set(results.frame(_STORED)["analysis"])
    return [
        section if stored & set(section.analyses) else Section(section.analyses)
        for section in charted + [Section([name], partial(stored_charts, name)) for name in others]
    ]


def _chapter(
    section: Section,
    title: str,
    results: Results,
    analyses: Mapping[str, Analysis],
    explain: Explain | None,
) -> _Chapter:
    charts, fault = [], None
    try:
        for chart in section.charts(results):
            charts.append(chart)
    except Exception as error:
        if explain is None:
            raise
        fault = explain(title, error)
    own = [analyses[name] for name in section.analyses if name in analyses]
    return _Chapter(title, section.analyses[0], own, charts, fault, section.most_findings)


def _figure(chart: Chart) -> Spec:
    """With no more digits than a chart can show, and null for what JSON has no word for."""
    text = json.dumps({"data": chart.traces, "layout": LAYOUT | chart.layout}, default=str)
    figure: Spec = json.loads(
        text,
        parse_float=lambda number: float(f"{float(number):.9g}"),
        parse_constant=lambda _: None,
    )
    return figure


class _TemplateCache(jinja2.FileSystemBytecodeCache):
    def get_source_checksum(self, source: str) -> str:
        """This file counts too, since the options below go into the compiled template."""
        return super().get_source_checksum(source + _text("page.py"))

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):  # on a full or read-only disk, each process compiles it again
            super().dump_bytecode(bucket)


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_text),
        bytecode_cache=_TemplateCache(str(_COMPILED)),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {
        "figure": _figure,
        "day": lambda time: f"{time.day} {time:%b %Y}",
        "date": day_in_words,
        "moment": lambda time: f"{time.day} {time:%B %Y, %H:%M} UTC",
    }
    return environment.get_template("page.html", globals={"css": _text("page.css")})


@cache
def _scripts() -> list[tuple[str, str]]:
    """plotly.js and the page's own, each with the digest by which the page lets it run."""
    plotly = metadata.distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
    return [
        (script, base64.b64encode(hashlib.sha256(script.encode()).digest()).decode())
        for script in (
            Path(str(plotly)).read_text(encoding="utf-8"),
            _text("front.js"),
            _text("page.js"),
        )
    ]


def _text(name: str) -> str:
    return resources.files("warehouse.report").joinpath(name).read_text(encoding="utf-8")
