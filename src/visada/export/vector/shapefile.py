"""Shapefiles: one for each kind of shape, with the features of all layers."""

import json
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any

import geopandas
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from visada.errors import VisadaWarning
from visada.export.atomic import explained, replace_together, scratch_folder
from visada.export.scene import Feature, Layer, Scene, Value
from visada.export.text import UNIT_KEY, as_text, plain_values, printable
from visada.export.vector.features import attributes, batches, vector_layers
from visada.export.vector.geopackage import column_type
from visada.export.vector.shapefile_parts import PARTS, SHAPES, all_parts, companion, notes_of

_NAME_BYTES, _TEXT_BYTES = 10, 254
_SHORT_UNITS = {"percent": "pct", "dbuv_m": "dbu"}
_TYPES = ("Point", "LineString", "Polygon")


@dataclass
class _Table:
    """One file's records, and their shapes in the same order: first those at hand, then the streamed."""

    records: list[dict[str, Value]] = field(default_factory=list)
    features: list[Feature] = field(default_factory=list)
    streamed: list[Layer] = field(default_factory=list)


def write_shapefile(scene: Scene, path: Path) -> None:
    """Write `path`, its companions and their notes, and remove those of an earlier result."""
    tables = _tables(scene)
    with explained(path), scratch_folder() as folder:
        sources: dict[Path, Path] = {}
        fields = {}
        for number, (shape, table) in enumerate(tables.items()):
            target, draft = companion(path, SHAPES[shape]) if number else path, folder / f"{number}.shp"
            try:
                fields[target.name] = _write_table(draft, table, *shape)
            except (DataSourceError, DataLayerError) as error:
                raise OSError(f"{error} (is the disk of {folder.parent} full?)") from error
            sources |= {target.with_suffix(part): draft.with_suffix(part) for part in PARTS} | {target: draft}
        about = plain_values({"title": scene.title, "credit": scene.credit})
        notes = {**about, "parameters": plain_values(scene.parameters), "fields": fields}
        (folder / "notes").write_text(json.dumps(notes, indent=1) + "\n", "ascii")
        sources[notes_of(path)] = folder / "notes"
        replace_together(sources, [part for part in all_parts(path) if part not in sources])


def _tables(scene: Scene) -> dict[tuple[int, bool], _Table]:
    tables, layers = {shape: _Table() for shape in SHAPES}, vector_layers(scene)
    for layer in layers:
        for feature in chain.from_iterable(map(_of_one_kind, layer.features)):
            table = tables[int(shapely.get_dimensions(feature.geometry)), feature.geometry.has_z]
            table.features.append(feature)
            table.records.append(_record(feature, layer))
    # A file's fields are fixed with its first shape, so all records are gathered before any is traced.
    for layer in layers:
        tables[2, False].streamed += [layer] * bool(layer.regions)
        for each in layer.regions:
            feature = Feature(
                printable(each.name), shapely.Polygon(), each.style, plain_values(each.properties)
            )
            tables[2, False].records.append(_record(feature, layer))
    return {shape: table for shape, table in tables.items() if table.records} or {(2, False): _Table()}


def _of_one_kind(feature: Feature) -> list[Feature]:
    if isinstance(feature.geometry, shapely.GeometryCollection):
        return [replace(feature, geometry=part) for part in feature.geometry.geoms]
    return [feature]


def _record(feature: Feature, layer: Layer) -> dict[str, Value]:
    return {"name": None, "layer": None, **attributes(feature)} | {"layer": printable(layer.name)}


def _write_table(draft: Path, table: _Table, dimensions: int, has_z: bool) -> dict[str, str]:
    """Write one Shapefile. Returns the full name of each field."""
    keys = list(dict.fromkeys(chain(["name"], *table.records)))
    names = dict(zip(field_names(keys), keys, strict=True))
    frame = geopandas.GeoDataFrame(index=range(len(table.records)))
    for name, key in names.items():
        values = [record.get(key) for record in table.records]
        kind = column_type(values)
        frame[name] = _fitted(key, values) if kind == "string" else values
        frame[name] = frame[name].astype(kind)
    # Lines and polygons are of one type in this format, however many their parts.
    is_multi = any(each.geometry.geom_type == "MultiPoint" for each in table.features)
    declared = "Multi" * is_multi + _TYPES[dimensions] + " Z" * has_z
    options: dict[str, Any] = {"geometry_type": declared, "promote_to_multi": is_multi, "encoding": "UTF-8"}
    done = 0
    with warnings.catch_warnings():
        # A frequency in hertz has no room for fifteen decimals, and loses only those.
        warnings.filterwarnings("ignore", "Value .* not successfully written")
        for features in chain([table.features], *map(batches, table.streamed)):
            rows = frame.iloc[done : (done := done + len(features))]
            shapes = rows.set_geometry([each.geometry for each in features], crs="EPSG:4326")
            shapes.to_file(
                draft, engine="pyogrio", index=False, mode="a" if draft.exists() else "w", **options
            )
    _check_whole(draft, done)
    return names


def _check_whole(draft: Path, records: int) -> None:
    """GDAL does not report every write that fails on a full disk, so compare the sizes with the headers."""
    shp, shx, dbf, prj, cpg = (
        part.stat().st_size if part.exists() else 0 for part in (draft, *map(draft.with_suffix, PARTS))
    )
    with draft.open("rb") as shapes, draft.with_suffix(".dbf").open("rb") as rows:
        words, header = int.from_bytes(shapes.read(28)[24:], "big"), rows.read(12)
    start, width = (int.from_bytes(header[at : at + 2], "little") for at in (8, 10))
    if (
        shp != 2 * words
        or shx != 100 + 8 * records
        or dbf < max(33, start + records * width)
        or not prj * cpg
    ):
        raise OSError(f"the disk of {draft.parent.parent} is full")


def _fitted(key: str, values: Sequence[Value]) -> list[str | None]:
    texts = [None if value is None else as_text(value) for value in values]
    fitted = [text and _cut(text, _TEXT_BYTES) for text in texts]
    if fitted != texts:
        message = f"a Shapefile cuts the text of {key!r} to {_TEXT_BYTES} bytes: a .gpkg holds it whole"
        warnings.warn(message, VisadaWarning, stacklevel=2)
    return fitted


def _cut(text: str, size: int) -> str:
    return text.encode()[:size].decode(errors="ignore")


def field_names(keys: Iterable[str]) -> list[str]:
    """Distinct names of at most ten bytes. Each word is shortened, and the unit stays.

    >>> field_names(["area_km2", "visible_area_km2", "needed_height_m", "obstacle_lat", "obstacle_lon"])
    ['area_km2', 'vis_ar_km2', 'need_hei_m', 'obstac_lat', 'obstac_lon']
    """
    keys, taken = list(keys), {"geometry"}
    names: dict[str, str] = {}
    for key in sorted(keys, key=lambda key: next(_spellings(key)) != key):  # those that fit keep their names
        names[key] = next(name for name in _spellings(key) if name.lower() not in taken)
        taken.add(names[key].lower())
    return [names[key] for key in keys]


def _spellings(key: str) -> Iterator[str]:
    """A short name, and then the same with 2, 3 and so on before its unit."""
    match = UNIT_KEY.fullmatch(key)
    unit = f"_{_SHORT_UNITS.get(match[2], match[2])}" if match else ""
    words = re.findall(r"[^\W_]+", match[1] if match else key)
    if not words or words[0][0].isdigit():
        words.insert(0, "f")
    for number in range(1, 1 << 16):
        ending = f"{number}" * (number > 1) + unit
        yield _shortened(words, _NAME_BYTES - len(ending)) + ending


def _shortened(words: Sequence[str], room: int) -> str:
    words = list(words)
    # Three words would leave no letters between their underscores, so capitals part them.
    if len(words) > 2 and len("_".join(words).encode()) > room:
        words, joint = [words[0], *map(str.capitalize, words[1:])], ""
    else:
        joint = "_"
    while len(joint.join(words).encode()) > room and max(map(len, words)) > 1:
        longest = max(reversed(range(len(words))), key=lambda index: len(words[index]))
        words[longest] = words[longest][:-1]
    return _cut(joint.join(words), room)
