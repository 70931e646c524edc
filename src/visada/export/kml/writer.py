"""KML and KMZ, for Google Earth, written a placemark at a time in the order that the schema requires."""

import io
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import pairwise
from typing import IO, TYPE_CHECKING, BinaryIO

import shapely
from shapely.geometry.base import BaseGeometry

from visada.export.kml.limits import globe_layers
from visada.export.scene import Feature, Layer, Raster, Scene, Style, Value
from visada.export.text import as_text, printable, readable_rows
from visada.export.vector.extent import middle, vertices

if TYPE_CHECKING:
    from PIL.Image import Image

#: A plain KML can carry no image, so it names Google Earth's own.
_STOCK_ICON = "https://maps.google.com/mapfiles/kml/shapes/{}.png"
_STOCK_NAMES = {
    "triangle": "triangle",
    "circle": "placemark_circle",
    "cross": "cross-hairs",
    "dot": "shaded_dot",
}
_CORNER = (
    '<overlayXY x="0" y="1" xunits="fraction" yunits="fraction"/>'
    '<screenXY x="12" y="12" xunits="pixels" yunits="insetPixels"/>'
)


def write_kml(scene: Scene, file: BinaryIO) -> None:
    """Write the scene's layers."""
    _Document(scene, packed=False).write(file)


def write_kmz(scene: Scene, file: BinaryIO) -> None:
    """Write the scene's layers, with its raster as an overlay, and the images that they need."""
    document = _Document(scene, packed=True)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        # Viewers open the first entry. Entries have a fixed date, so equal results give equal files.
        with archive.open("doc.kml", "w") as entry:
            document.write(entry)
        for name, image in document.images.items():
            png = io.BytesIO()
            image.save(png, "png", compress_level=3)
            archive.writestr(zipfile.ZipInfo(name), png.getvalue())


class _Document:
    """A scene as XML. If `packed`, it may refer to `images` that travel with it."""

    def __init__(self, scene: Scene, *, packed: bool) -> None:
        self.images: dict[str, Image] = {}
        self._scene, self._packed = scene, packed
        self._raster = paint() if packed and (paint := scene.painted or scene.raster) else None
        self._layers = globe_layers(scene)
        looks = dict.fromkeys(_look(feature) for layer in self._layers for feature in layer.features)
        self._styles = {look: f"style{number}" for number, look in enumerate(looks, 1)}

    def write(self, file: IO[bytes]) -> None:
        file.writelines(f"{line}\n".encode() for line in self._lines())

    def _lines(self) -> Iterator[str]:
        scene, raster = self._scene, self._raster
        legend = _legend_table(raster) if raster else ""
        yield '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
        about = _paragraph(scene.subtitle) + legend + _table(scene.parameters) + _paragraph(scene.credit)
        yield _tags(name=_text(scene.title), open=1) + _balloon(about) + _opening_view(self._layers)
        for look, identity in self._styles.items():
            yield f'<Style id="{identity}">{self._style(*look)}</Style>'
        for layer in self._layers:
            shown = int(layer.role in ("main", "unpictured") or (layer.role == "outline" and not raster))
            yield f"<Folder>{_tags(name=_text(layer.name), visibility=shown)}"
            yield from (self._placemark(feature, shown) for feature in layer.features)
            yield "</Folder>"
        if raster:
            yield from self._overlays(raster, legend)
        yield "</Document></kml>"

    def _placemark(self, feature: Feature, shown: int) -> str:
        data = "".join(
            f'<Data name="{escape(key)}">{_tags(value=escape(as_text(value)))}</Data>'
            for key, value in feature.properties.items()
            if value is not None
        )
        # A placemark that is on shows even inside a folder that is off.
        head = _tags(name=_text(feature.name), visibility=shown)
        head += _balloon(_paragraph(feature.name) + _table(feature.properties))
        head += _tags(styleUrl=f"#{self._styles[_look(feature)]}", ExtendedData=data or None)
        return _tags(Placemark=head + _geometry(feature.geometry))

    def _style(self, style: Style, is_point: bool) -> str:
        color, is_dot = _color(style.color, 1), style.marker == "dot"
        if is_point:
            drawn = _tags(
                IconStyle=_tags(color=color, scale=0.45 if is_dot else 1, Icon=self._icon(style.marker)),
                LabelStyle=_tags(scale=style.labelled * (0.7 if is_dot else 1)),
            )
        else:
            fill, outline = int(style.fill > 0), int(style.width > 0)
            drawn = _tags(
                LineStyle=_tags(color=color, width=round(0.8 + style.width, 2)),
                PolyStyle=_tags(color=_color(style.color, style.fill), fill=fill, outline=outline),
            )
        # The usual balloon would read the name as HTML, so the description brings it, escaped.
        return drawn + _tags(BalloonStyle=_tags(text="$[description]"))

    def _icon(self, marker: str) -> str:
        if not self._packed:
            return _tags(href=_STOCK_ICON.format(_STOCK_NAMES[marker]))
        from visada.export.kml.symbols import icon

        return self._carry(marker, icon(marker))

    def _carry(self, name: str, image: "Image") -> str:
        self.images[f"files/{name}.png"] = image
        return _tags(href=f"files/{name}.png")

    def _overlays(self, raster: Raster, table: str) -> Iterator[str]:
        from visada.export.kml.overlay import overlays
        from visada.export.kml.symbols import legend

        for number, overlay in enumerate(overlays(raster), 1):
            box = {side: round(getattr(overlay, side), 9) for side in ("north", "south", "east", "west")}
            draped = _tags(Icon=self._carry(f"overlay{number}", overlay.image), LatLonBox=_tags(**box))
            yield _tags(GroundOverlay=_tags(name=_text(raster.name)) + _balloon(table) + draped)
        if self._scene.screen_legend:
            card = _tags(name="Legend", Icon=self._carry("legend", legend(raster)))
            yield _tags(ScreenOverlay=card + _CORNER)


def _look(feature: Feature) -> tuple[Style, bool]:
    return feature.style, bool(shapely.get_dimensions(feature.geometry) == 0)


def _opening_view(layers: Sequence[Layer]) -> str:
    lat, lon = vertices(layers)
    if not lat.size:
        return ""
    centre_lat, centre_lon, reach = middle(lat, lon)
    # Google Earth sees 60° across, and less in height. A ray in the air needs a slanting view.
    in_air = any(each.geometry.has_z and each.geometry.length for layer in layers for each in layer.features)
    place = _tags(longitude=round(centre_lon, 6), latitude=round(centre_lat, 6))
    camera = _tags(heading=0, tilt=45 if in_air else 0, range=round(max(3.5 * reach, 500)))
    return _tags(LookAt=place + camera + _tags(altitudeMode="relativeToGround"))


def _geometry(geometry: BaseGeometry) -> str:
    in_air = geometry.has_z
    mode = _tags(altitudeMode="absolute" if in_air else "clampToGround")
    placing = mode if in_air else _tags(tessellate=1) + mode
    if isinstance(geometry, shapely.Polygon):
        return _polygons(geometry, placing)
    if isinstance(geometry, shapely.MultiPolygon):
        return _tags(MultiGeometry=_polygons(geometry, mode if in_air else _tags(tessellate=1)))
    if hasattr(geometry, "geoms"):
        return _tags(MultiGeometry="".join(map(_geometry, geometry.geoms)))
    points = _tags(coordinates=" ".join(_places(geometry)))
    if isinstance(geometry, shapely.Point):
        return _tags(Point=_tags(extrude=1 if in_air else None) + mode + points)
    return _tags(LineString=placing + points)


def _polygons(area: BaseGeometry, placing: str) -> str:
    _, _, (rings, polygons, *_) = shapely.to_ragged_array([area])
    places = _places(area)
    lines = [_tags(LinearRing=_tags(coordinates=" ".join(places[a:b]))) for a, b in pairwise(rings)]
    return "".join(
        f"<Polygon>{placing}{_tags(outerBoundaryIs=lines[start])}"
        + "".join(_tags(innerBoundaryIs=hole) for hole in lines[start + 1 : end])
        + "</Polygon>\n"
        for start, end in pairwise(polygons)
    )


def _places(geometry: BaseGeometry) -> list[str]:
    points = shapely.get_coordinates(geometry, include_z=geometry.has_z)
    return list(map(",".join, zip(*(map(repr, axis) for axis in points.T.tolist()), strict=True)))


def _tags(**contents: object) -> str:
    """An element for each keyword that is not None. Text must come escaped."""
    return "".join(f"<{tag}>{content}</{tag}>" for tag, content in contents.items() if content is not None)


def _color(color: str, opacity: float) -> str:
    return f"{round(255 * opacity):02x}{color[5:7]}{color[3:5]}{color[1:3]}"


def _text(text: str) -> str:
    return escape(printable(text))


def _balloon(html: str) -> str:
    """HTML inside XML, so that its text is escaped once for each."""
    return f'<Snippet maxLines="0"/>{_tags(description=escape(html))}'


def _paragraph(text: str) -> str:
    return _tags(p=_text(text) or None)


def _table(values: Mapping[str, Value]) -> str:
    rows = (_tags(td=_text(name)) + _tags(td=_text(value)) for name, value in readable_rows(values))
    return _tags(table="".join(_tags(tr=row) for row in rows))


def _legend_table(raster: Raster) -> str:
    """The legend as text, since the web version shows no screen overlay."""
    from visada.export.kml.symbols import legend_rows
    from visada.export.raster.paint import scale_label

    rows = (
        (f'<font color="{color}">██</font> ' if color else "No colour: ") + _text(label)
        for color, label in legend_rows(raster)
    )
    return _tags(p="<br>".join([_tags(strong=_text(scale_label(raster))), *rows]))
