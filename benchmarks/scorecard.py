"""The French refresh with 150 frontier portfolios to score, beside the same refresh with none.

Both start from an empty folder. The portfolios that both have must get the same verdicts.
One pair of runs varies by more than the margin, so they take turns, and the quickest counts.
Set TAILRACE_DATA to the folder of the data.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import yaml

from benchmarks.harness import Measurement, measure, verdict

STUDY = Path(__file__).parents[1] / "examples" / "france" / "study.yaml"
PENETRATIONS, POINTS, MOST_ADDED, TURNS = [0.1, 0.2, 0.3], 50, 0.5, 3
NEED_PRICES = ["capture_rate", "cash_flow_at_risk"]
"""Columns of the scorecard that are empty, since the study has no prices."""


def french_refresh(penetrations: list[float]) -> Callable[[], dict[str, Any]]:
    from flows.refresh import refresh

    study = yaml.safe_load(STUDY.read_text(encoding="utf-8"))
    study["analyses"]["portfolios"] |= {"penetrations": penetrations, "points": POINTS}

    def work() -> dict[str, Any]:
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
            started = time.process_time()
            summary = refresh(folder)
            assert not summary.failures, summary.failures
            with duckdb.connect(summary.published, read_only=True) as connection:
                sql = connection.execute
                return {
                    "cpu_seconds": time.process_time() - started,
                    "steps": dict(sql("SELECT step, seconds FROM audit.steps").fetchall()),
                    "card": sql("FROM results.portfolio_scorecard ORDER BY subject_id").pl(),
                }

    return work


def check(without: Measurement, scored: Measurement) -> None:
    import polars as pl

    few, many = (side.answer["card"].drop(NEED_PRICES) for side in (without, scored))
    assert many.height - few.height == len(PENETRATIONS) * POINTS
    shared = many.join(few, on="subject_id", how="semi", maintain_order="left")
    numbers = [scorecard.select(pl.selectors.float()).to_numpy() for scorecard in (few, shared)]
    np.testing.assert_allclose(*numbers, rtol=1e-5, equal_nan=False)


def main() -> None:
    turns = [
        [measure(french_refresh, penetrations) for penetrations in ([], PENETRATIONS)]
        for _ in range(TURNS)
    ]
    without, scored = (min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True))
    for name, side in (("No frontier", without), ("150 portfolios", scored)):
        cpu_seconds = side.answer["cpu_seconds"]
        print(
            f"{name:<16}{side.seconds:7.1f} s {cpu_seconds:7.1f} s of CPU {side.peak_mb:7,.0f} MB"
        )
    added = scored.seconds / without.seconds - 1
    print(f"added time: {added:.0%}, target {MOST_ADDED:.0%}: {verdict(added <= MOST_ADDED)}")
    print("  in each turn: " + ", ".join(f"{b.seconds / a.seconds - 1:.0%}" for a, b in turns))
    before, after = without.answer["steps"], scored.answer["steps"]
    for step in sorted(after, key=lambda name: before.get(name, 0) - after[name])[:7]:
        print(f"  {step:<20}{before.get(step, 0):7.1f} s → {after[step]:5.1f} s")
    check(without, scored)


if __name__ == "__main__":
    main()
