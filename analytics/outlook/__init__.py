"""The outlook: where the coming months will land, starting from today."""

from analytics.outlook.settings import OutlookSettings

__all__ = ["OutlookSettings"]
