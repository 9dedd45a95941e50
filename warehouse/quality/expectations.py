"""Great Expectations' verdict on profiles, or on a series. It is imported on first use."""

import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from threading import Lock
from typing import Any

from warehouse.quality.rules import Rule

_LOCK = Lock()  # the context holds one batch at a time


def broken_rules(
    profiles: Sequence[Mapping[str, float]], rules: tuple[Rule, ...]
) -> list[list[Rule]]:
    """For each profile, the rules that it breaks, in their given order."""
    import pandas as pd

    with _LOCK:
        batch = _batches().get_batch({"dataframe": pd.DataFrame(profiles)})
        results = batch.validate(_suite(rules), result_format="COMPLETE").results
    by_rule = {result.expectation_config.meta["rule"]: result for result in results}
    broken: list[list[Rule]] = [[] for _ in profiles]
    for number, rule in enumerate(rules):
        for row in _unexpected_rows(rule, by_rule[number]):
            broken[row].append(rule)
    return broken


def outcome_of(expectation: Any, rows: Any, rows_shown: int) -> tuple[bool, Mapping[str, Any]]:
    """Whether a pandas frame meets an expectation, and what was seen. Raises if it breaks."""
    form = {"result_format": "SUMMARY", "partial_unexpected_count": rows_shown}
    with _LOCK, warnings.catch_warnings(action="ignore"):
        batch = _batches().get_batch({"dataframe": rows})
        outcome = batch.validate(expectation, result_format=form)
    # It holds either one report, or one for each metric.
    info = outcome.exception_info or {}
    for report in [info] if "raised_exception" in info else info.values():
        if report["raised_exception"]:
            raise RuntimeError(report["exception_message"])
    return bool(outcome.success), outcome.result


def _unexpected_rows(rule: Rule, outcome: Any) -> list[int]:
    # Great Expectations keeps an exception in the result, and lets a missing value pass.
    rows: list[int] | None = outcome.result.get("unexpected_index_list")
    if rows is None or outcome.result["missing_count"]:
        cause = outcome.exception_info if rows is None else "a profile has no value for it"
        raise RuntimeError(f"The expectation on {rule.column} could not be evaluated: {cause}")
    return rows


@cache
def _batches() -> Any:
    """Where a table of profiles goes in, in a context that lives in memory and keeps quiet."""
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("tailrace").add_dataframe_asset("profiles")
    return asset.add_batch_definition_whole_dataframe("load")


@cache
def _suite(rules: tuple[Rule, ...]) -> Any:
    import great_expectations as gx

    expectations = [
        gx.expectations.ExpectColumnValuesToBeBetween(
            column=rule.column, max_value=rule.at_most, meta={"rule": number}
        )
        for number, rule in enumerate(rules)
    ]
    return gx.ExpectationSuite("series", expectations=expectations)
