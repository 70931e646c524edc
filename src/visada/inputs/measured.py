"""The column of a table of links that holds what was measured."""

from visada import checks
from visada.errors import InputError
from visada.inputs.table.columns import fold
from visada.inputs.table.reader import Row, Table
from visada.radio.decibels import VOLTAGES, voltage_dbm
from visada.radio.link.measured import Measured

#: The titles that say what they hold, by its unit. "measured_dbuv_m" reads as if it were in metres.
_TITLES = {
    "db": ["measured loss", "measured path loss"],
    "dbm": ["measured power", "measured rssi", "rssi"],
    "dbuv/m": ["measured field", "measured field strength", "measured dbuv"],
}
_UNIT_OF = {fold(title): unit for unit, titles in _TITLES.items() for title in titles}
MEASURED_TITLES = ["measurement", "measured level", "measured signal", "medido", *_UNIT_OF]
# No field strength that is measured is this low.
_SURELY_DBM = -40


def read_measured(table: Table, row: Row) -> Measured | None:
    """A loss, a received power or a field strength. Its unit tells which, or else its title."""
    column, quantity = table.column("measured"), table.quantity(row, "measured")
    if column is None or quantity is None:
        return None
    (value, unit), label = quantity, fold(column.label)
    if unit in ("", "db") or (label, unit) == ("measureddbuv", "m"):
        unit = _UNIT_OF.get(label) or unit or "dbm" * (value < _SURELY_DBM)
    if unit in VOLTAGES:
        value, unit = voltage_dbm(value, unit), "dbm"
    if unit == "db":
        loss = checks.number("the measured loss", value, 0, 400, "dB, or write dBm for a power")
        return Measured(loss, "path_loss_db")
    if unit == "dbm":
        return Measured(checks.number("the measured power", value, -200, 60, "dBm"), "received_dbm")
    if unit == "dbuv/m":
        return Measured(checks.number("the measured field", value, -100, 200, "dBµV/m"), "field_dbuv_m")
    raise InputError(
        f"the measured {f'{value:g} {unit}'.strip()} could be a loss or a signal: "
        "write dB, dBm or dBµV/m in the cell or in the header"
    )
