"""A row's height or its altitude, of which a site has only one."""

from visada.errors import InputError
from visada.inputs.table.numbers import is_missing
from visada.inputs.table.reader import Row, Table
from visada.inputs.table.unused import is_own


class HeightColumns:
    """Reads the columns `height` and `altitude`, with a `prefix` for the far end of a link."""

    def __init__(self, table: Table, prefix: str = "") -> None:
        self._table, self._is_own = table, is_own(table)
        height, altitude = table.column(f"{prefix}height"), table.column(f"{prefix}altitude")
        if height and altitude and not self._is_own:
            filled = [(row.cell(height.index), row.cell(altitude.index)) for row in table.rows]
            # Where most rows have both, the altitude is the ground's, as a GPS gives it.
            if 2 * sum(not any(map(is_missing, cells)) for cells in filled) > len(filled):
                table.drop(height if altitude.picked and not height.picked else altitude)
        self._columns = {key: each for key in ("height", "altitude") if (each := table.column(prefix + key))}

    def of(self, row: Row) -> dict[str, float]:
        """The one that the row gives, or nothing, as keywords of `Site`."""
        values = {key: self._table.length(row, column) for key, column in self._columns.items()}
        given = {key: value for key, value in values.items() if value is not None}
        if len(given) < 2:
            return given
        if self._is_own:  # our results state the altitude that the height came to
            return {"height": given["height"]}
        raise InputError("it has both a height and an altitude; keep one, or call the ground's 'elevation'")
