"""The outlook: where the coming months will land, starting from today."""

from analytics.outlook.energy import analyse_energy_outlook
from analytics.outlook.settings import OutlookSettings

__all__ = ["OutlookSettings", "analyse_energy_outlook"]
