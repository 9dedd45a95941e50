"""The steps that follow the loads. Each is a file of this folder that declares a `STEP`."""

from importlib import import_module
from typing import Any

from flows.steps.contract import Step
from flows.steps.scorecard import scorecard_of

# Each comes after the steps whose results it reads.
_NAMES = [
    "power",
    "system",
    "expansion",
    "portfolios",
    "portfolio_tests",
    "ramps",
    "capacity_credit",
    "hedging",
    "hedge_backtest",
    "merchant",
    "complementarity",
    "inflow_risk",
    "energy_yield",
    "outlook_hindcast",
    "outlook",
    "cash_flow",
    "cash_flow_backtest",
]

STEPS: list[Step[Any]] = [import_module(f"flows.steps.{name}").STEP for name in _NAMES]
STEPS.append(scorecard_of(tuple(STEPS)))
