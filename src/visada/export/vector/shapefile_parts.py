"""The files that one Shapefile output consists of, known before any work and without heavy imports."""

import json
import os
from contextlib import suppress
from pathlib import Path

from visada.errors import InputError

#: A Shapefile holds one kind of shape, by its dimensions and whether it has altitudes. The first kind that
#: a result has goes under the name that was asked for, and the others get these endings.
SHAPES = {
    (2, False): "_areas",
    (2, True): "_areas_3d",
    (1, True): "_lines_3d",
    (1, False): "_lines",
    (0, True): "_points_3d",
    (0, False): "_points",
}
PARTS = (".shx", ".dbf", ".prj", ".cpg")
#: What GIS programs add, and would apply to a successor.
_INDEXES = (".qix", ".sbn", ".sbx", ".qpj")


def companion(path: Path, ending: str) -> Path:
    """The ``.shp`` for a further kind of shape."""
    return path.with_name(f"{path.stem}{ending}.shp")


def notes_of(path: Path) -> Path:
    """The file with what the format has no place for: the parameters, the credit and fields' full names."""
    return path.with_name(f"{path.name}.json")


def _with_parts(shp: Path) -> list[Path]:
    return [shp, *map(shp.with_suffix, PARTS + _INDEXES)]


def _companions(path: Path) -> list[Path]:
    return [companion(path, ending) for ending in list(SHAPES.values())[1:]]


def written_beside(path: Path) -> list[Path]:
    """The further Shapefiles that writing `path` has left."""
    return [shp for shp in _companions(path) if os.path.exists(os.path.expanduser(shp))]  # noqa: PTH110, PTH111 (never raise)


def all_parts(path: Path) -> list[Path]:
    """Every file that writing `path` may replace or remove."""
    return [*(part for shp in (path, *_companions(path)) for part in _with_parts(shp)), notes_of(path)]


def refuse_strangers(path: Path) -> None:
    """Refuse to replace a file that the user did not name, unless it was written with `path` before."""
    ours: list[str] = []
    with suppress(OSError, ValueError, LookupError, TypeError):
        ours += json.loads(notes_of(path).read_bytes())["fields"]
    strangers = [shp for shp in _companions(path) if shp.name not in ours]
    for shp in (path, *strangers):
        if not any(map(os.path.exists, (shp, shp.with_suffix(".shx")))):
            strangers += [shp.with_suffix(".prj"), shp.with_suffix(".dbf")]  # a raster's, or a table
    for file in filter(os.path.exists, strangers):  # pathlib raises for a name that is too long
        raise InputError(f"writing {path} would replace {file}, which is no part of it: give another name")
