"""Predictions against measurements. An error is one of loss, so a negative one is optimistic."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from visada.errors import InputError
from visada.radio.link.result import Link


class Measured(NamedTuple):
    """A `value`, with the key of a link's row that predicts it."""

    value: float
    key: str


#: By the key of the prediction: that of the measurement, and how the two are labelled.
QUANTITIES = {
    "path_loss_db": ("measured_db", "Path loss (dB)"),
    "received_dbm": ("measured_dbm", "Received power (dBm)"),
    "field_dbuv_m": ("measured_dbuv_m", "Field strength (dBµV/m)"),
}


def compared(link: Link, measured: Measured) -> dict[str, float]:
    """The keys that a measurement adds to its link's row."""
    excess = getattr(link, measured.key) - measured.value
    is_loss = measured.key == "path_loss_db"
    if not is_loss and link.internal.settings.budget.radiated_dbm is None:
        raise InputError("a measured signal needs the transmitter's power: give --power, --erp or --eirp")
    return {QUANTITIES[measured.key][0]: measured.value, "error_db": excess if is_loss else -excess}


class Errors(NamedTuple):
    """Of the links that have both a measurement and a prediction."""

    compared: int = 0
    bias_db: float = math.nan
    rms_db: float = math.nan
    spread_db: float = math.nan  #: the RMS once the bias is removed
    #: The extra loss that leaves no bias. NaN if the links differ in the one that they have.
    fitted_extra_loss_db: float = math.nan


def with_errors(rows: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """The rows that were compared."""
    return [row for row in rows if not math.isnan(row.get("error_db", math.nan))]


def errors_of(rows: Sequence[Mapping[str, Any]]) -> Errors:
    """Sum up the rows of a table of links."""
    if not (rows := with_errors(rows)):
        return Errors()
    errors, extras = np.array([row["error_db"] for row in rows]), {row["extra_loss_db"] for row in rows}
    bias, spread = float(errors.mean()), float(errors.std())
    fitted = extras.pop() - bias if len(extras) == 1 else math.nan
    return Errors(len(rows), bias, math.hypot(bias, spread), spread, fitted)
