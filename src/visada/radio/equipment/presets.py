"""Typical values for a newcomer to start from. None of them is a regulator's."""

from typing import Any

PRESETS: dict[str, dict[str, Any]] = {
    "fm": {
        "frequency": 98e6,
        "erp_dbm": 60.0,
        "polarization": "horizontal",
        "target_height": 10.0,
        "level": (74.0, 66.0, 54.0),
    },
    "dtv": {
        "frequency": 600e6,
        "erp_dbm": 60.0,
        "polarization": "horizontal",
        "locations_percent": 95.0,
        "target_height": 10.0,
        "level": (48.0,),
    },
    "lora868": {
        "frequency": 868e6,
        "power_dbm": 14.0,
        "gain_dbi": 2.15,
        "target_gain_dbi": 2.15,
        "sensitivity_dbm": -130.0,
        "polarization": "vertical",
        "target_height": 2.0,
    },
    "lora915": {
        "frequency": 915e6,
        "power_dbm": 20.0,
        "gain_dbi": 2.15,
        "target_gain_dbi": 2.15,
        "sensitivity_dbm": -130.0,
        "polarization": "vertical",
        "target_height": 2.0,
    },
    "wifi5800": {
        "frequency": 5.8e9,
        "power_dbm": 20.0,
        "gain_dbi": 16.0,
        "target_gain_dbi": 23.0,
        "sensitivity_dbm": -80.0,
        "polarization": "vertical",
        "target_height": 6.0,
    },
    "amateur2m": {
        "frequency": 145e6,
        "power_dbm": 44.0,
        "gain_dbi": 5.15,
        "losses_db": 1.5,
        "sensitivity_dbm": -115.0,
        "polarization": "vertical",
        "target_height": 1.5,
    },
}
