"""The cheapest way to meet the reliability standard."""

from analytics.expansion.analysis import analyse_expansion
from analytics.expansion.settings import Candidate, ExpansionSettings, NewStore, NewUnit

__all__ = ["Candidate", "ExpansionSettings", "NewStore", "NewUnit", "analyse_expansion"]
