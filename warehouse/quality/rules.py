"""The rules: each is one expectation on one column of the profile."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from warehouse.quality import measures, messages, sums, untimely
from warehouse.quality.prepared import PreparedSeries
from warehouse.quality.sentinels import DOUBTFUL, sentinels
from warehouse.quality.stretches import Stretches
from warehouse.sources.entries.checks import Thresholds

Status = Literal["passed", "warning", "failed"]

PROFILE: dict[str, Callable[[PreparedSeries], Stretches]] = {
    "empty": measures.emptiness,
    "future": untimely.future_strays,
    "sentinel": sentinels,
    "running_sum": sums.running_sums,
    "night_light": untimely.night_light,
    "overshoot_share": measures.overshoots,
    "conflict": measures.conflicts,
    "overlap_hours": lambda record: record.axis.overlaps,
    "autumn_repeat": measures.autumn_repeats,
    "repeat": measures.repeats,
    "gap_hours": lambda record: record.axis.gaps,
    "step_ratio": lambda record: record.axis.interval_changes,
    "level_shift": measures.level_shifts,
    "frozen_run": measures.frozen_runs,
    "spike_height": measures.spikes,
}
"""The profile's columns. Each holds the worst score of its measure."""


@dataclass(frozen=True)
class Rule:
    check: str
    column: str
    at_most: float
    otherwise: Status
    explain: Callable[[PreparedSeries, Stretches], str]
    flag: str | None = None


# A check reports the first of its rules that is broken, and a row keeps its first flag.
RULES = (
    Rule("has_values", "empty", 0, "failed", messages.empty),
    Rule("future_dates", "future", 0, "warning", messages.future, "future"),
    Rule("sentinels", "sentinel", DOUBTFUL, "failed", messages.sentinel),
    Rule("sentinels", "sentinel", 0, "warning", messages.possible_sentinel, "sentinel"),
    Rule("running_sums", "running_sum", DOUBTFUL, "failed", messages.running_sum),
    Rule("running_sums", "running_sum", 0, "warning", messages.running_sum),
    Rule("physical_range", "overshoot_share", 0.05, "failed", messages.far_out_of_range),
    Rule(
        "physical_range",
        "overshoot_share",
        0,
        "warning",
        messages.just_out_of_range,
        "out_of_range",
    ),
    Rule("duplicates", "conflict", 0, "failed", messages.conflict),
    Rule("duplicates", "overlap_hours", 0, "failed", messages.overlap),
    Rule("duplicates", "autumn_repeat", 0, "failed", messages.autumn_repeat),
    Rule("duplicates", "repeat", 0, "warning", messages.repeat),
    Rule("gaps", "gap_hours", 0, "warning", messages.gap),
    # Calendar months differ by up to 31/28, and a leap week by 8/7.
    Rule("step_changes", "step_ratio", 1.15, "warning", messages.interval_change),
    Rule("level_shifts", "level_shift", 1, "warning", messages.level_shift),
    Rule("night_light", "night_light", 0, "warning", messages.night_light, "night_light"),
    Rule("frozen_values", "frozen_run", 1, "warning", messages.frozen, "frozen"),
    Rule("spikes", "spike_height", 7, "warning", messages.spike, "spike"),
)

THRESHOLD_KEYS = {
    "physical_range": ("min_value", "max_value", "range_margin"),
    "gaps": ("gap_hours",),
    "step_changes": ("step_ratio",),
    "level_shifts": ("level_factor",),
    "frozen_values": ("frozen_hours", "resting_hours"),
    "spikes": ("spike_height",),
}
"""The keys of `thresholds` that bear on each check."""


def rules_with(moved: Thresholds) -> tuple[Rule, ...]:
    """The other thresholds act through the series' limits."""
    bounds = {
        ("physical_range", "failed"): moved.range_margin,
        ("gaps", "warning"): moved.gap_hours,
        ("step_changes", "warning"): moved.step_ratio,
        ("spikes", "warning"): moved.spike_height,
    }
    return tuple(
        rule
        if (bound := bounds.get((rule.check, rule.otherwise))) is None
        else replace(rule, at_most=bound)
        for rule in RULES
        if rule.check not in (moved.skip or ())
    )
