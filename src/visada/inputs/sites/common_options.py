"""Columns of words that look like radio options, which no row can override."""

from collections.abc import Collection

from visada.inputs.table.columns import fold
from visada.inputs.table.table import Table
from visada.radio.equipment.presets import PRESETS
from visada.radio.propagation.itm.options import GROUNDS
from visada.radio.propagation.models import MODELS

_CHOICES: dict[str, Collection[str]] = {"model": MODELS, "preset": PRESETS, "ground": GROUNDS}


def note_common_options(table: Table) -> None:
    """Add them to what the table left out. A `model` of radio, as most such columns hold, is none."""
    for column in () if table.ignores_others else table.columns:
        name = fold(column.title).removeprefix("propagation")
        words = {fold(choice) for choice in _CHOICES.get(name, ())}
        if (
            words
            and column.index not in table.claimed
            and any(fold(str(row.cell(column.index))) in words for row in table.rows)
        ):
            table.left_out.append(
                f"the column {column.title!r} was not used, since all rows share one {name}: "
                f"give --{name}, and split the table if they differ"
            )
