"""Features from any vector format that GDAL opens."""

import json
import re
import warnings
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from visada.errors import InputError
from visada.geodesy.sites import MAX_SITES
from visada.inputs.sites.features import Feature, Features, parts_of
from visada.inputs.table.rows import too_large

#: Files that can be nothing but layers. Others, such as .tab, may be tables too.
_ONLY_LAYERS = (
    ".gpkg",
    ".shp",
    ".zip",
    ".fgb",
    ".gpx",
    ".gml",
    ".gdb",
    ".mif",
    ".sqlite",
    ".dxf",
    ".parquet",
)
_SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
}
# GDAL lists the vertices of a GPX file's lines once more, and every field that a receiver may record.
_GPX_VERTICES = ("route_points", "track_points")
_GPX_FIELDS = ("magvar", "geoidheight", "sat", "hdop", "vdop", "pdop", "ageofdgpsdata", "dgpsid")


def read_layer(path: Path, layer: str | None, *, lines: bool) -> Features | None:
    """Read a layer, or give None for what may be a table. Points come first, unless `lines` are wanted."""
    import pyogrio
    import shapely

    if not path.exists():
        raise InputError(f"cannot open {path} (no such file): check the name")
    source, suffix = str(path.resolve()), path.suffix.lower()
    may_be_table = path.is_file() and suffix not in _ONLY_LAYERS
    # Or else GDAL would fetch a schema, and leave a file of its own beside the user's.
    settings = {"WRITE_GFS": "NO", "DOWNLOAD_SCHEMA": "NO"} if suffix in (".gml", ".xml") else {}
    try:
        with warnings.catch_warnings(action="ignore"):  # such as that M values are dropped
            kinds = {name: kind for name, kind in pyogrio.list_layers(source) if kind}
            if may_be_table and not kinds:
                return None
            counts = {
                name: pyogrio.read_info(source, layer=name, force_feature_count=True, **settings)["features"]
                for name in kinds
                if name == layer or suffix != ".gpx" or name not in _GPX_VERTICES
            }
            filled = {name: kinds[name] for name, count in counts.items() if count or name == layer}
            picked = _choose(path, filled, layer, lines)
            if counts[picked] > MAX_SITES:
                raise too_large(path, f"{MAX_SITES} sites")
            about, _, shapes, columns = pyogrio.raw.read(
                source, layer=picked, datetime_as_string=True, **settings
            )
    except (RuntimeError, UnicodeError):
        if may_be_table:
            return None
        fix = (
            "check that its .shx and .dbf lie beside it"
            if suffix == ".shp"
            else "save it again, as a GeoPackage"
        )
        raise InputError(f"{path} is damaged or is no GIS layer that can be read: {fix}") from None
    full = _full_names(path, list(about["fields"])) if suffix == ".shp" else {}
    fields = {
        full.get(name, name): column.tolist()
        for name, column in zip(about["fields"], columns, strict=True)
        if suffix != ".gpx" or name not in _GPX_FIELDS
    }
    features = [
        Feature(parts_of(shape), {name: values[index] for name, values in fields.items()})
        for index, shape in enumerate(shapely.from_wkb(shapes, on_invalid="ignore"))
    ]
    others = [name for name in filled if name != picked and suffix == ".gpx" and layer is None]
    left_out = [f"its {name} were left out: give --layer {name} for them" for name in others]
    return Features(path, features, about["crs"], _sidecars(path), tuple(left_out))


def _full_names(path: Path, fields: Collection[str]) -> dict[str, str]:
    """What Visada shortened when it wrote a Shapefile: view.shp.json has that for view_points.shp too."""
    words = path.stem.split("_")
    for count in range(len(words), 0, -1):
        notes = path.with_name(f"{'_'.join(words[:count])}.shp.json")
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            names = json.loads(notes.read_bytes())["fields"][path.name]
            return {short: str(full) for short, full in names.items() if str(full) not in fields}
    return {}


def _choose(path: Path, kinds: dict[str, str], wanted: str | None, lines: bool) -> str:
    if not kinds:
        raise InputError(f"{path} has no layer of points, lines or polygons: give one that has")
    if wanted in kinds:
        return str(wanted)
    points = [name for name, kind in kinds.items() if "Point" in kind]
    mixed = [name for name, kind in kinds.items() if kind.startswith(("Unknown", "Geometry"))]
    others = [name for name in kinds if name not in points]
    fitting = (others or points) if lines else (points or mixed or others)
    if wanted is None and len(fitting) == 1 and not (lines and points and others):
        return fitting[0]
    problem = "several layers" if wanted is None else f"no layer named {wanted!r}"
    raise InputError(f"{path} has {problem}: pick one of {', '.join(kinds)} with --layer")


def _sidecars(path: Path) -> tuple[Path, ...]:
    if path.is_dir():
        return tuple(path.iterdir())
    if path.suffix.lower() == ".vrt":
        names = re.findall(r"<SrcDataSource[^>]*>([^<]+)<", path.read_text(errors="replace"))
        sources = [path.parent / name.strip() for name in names]
        return (*sources, *(each for source in sources for each in _beside(source)))
    return _beside(path)


def _beside(path: Path) -> tuple[Path, ...]:
    case = str.upper if path.suffix.isupper() else str.lower
    return tuple(path.with_suffix(case(suffix)) for suffix in _SIDECARS.get(path.suffix.lower(), ()))
