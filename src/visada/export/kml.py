"""KML and KMZ, for Google Earth."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from html import escape
from itertools import pairwise
from typing import TYPE_CHECKING, Any, BinaryIO

import shapely
import simplekml
from shapely.geometry.base import BaseGeometry

from visada.export.extent import middle, vertices
from visada.export.kml_schema import valid_xml
from visada.export.scene import Feature, Layer, Raster, Scene, Style, Value
from visada.export.text import as_text, printable, readable_rows
from visada.export.vectors import vector_layers

if TYPE_CHECKING:
    from PIL.Image import Image

#: Google Earth slows down with every vertex that it drapes. A KMZ has the cells themselves in its overlay.
_MAX_VERTICES = 60_000
#: A plain KML can carry no image, so it names Google Earth's own.
_STOCK_ICONS = {
    "triangle": "triangle",
    "circle": "placemark_circle",
    "cross": "cross-hairs",
    "dot": "shaded_dot",
}


def write_kml(scene: Scene, file: BinaryIO) -> None:
    """Write the scene's layers."""
    file.write(_Document(scene, packed=False).xml())


def write_kmz(scene: Scene, file: BinaryIO) -> None:
    """Write the scene's layers, with its raster as an overlay, and the images that they need."""
    document = _Document(scene, packed=True)
    with zipfile.ZipFile(file, "w") as archive:
        # Viewers open the first entry. A ZipInfo has a fixed date, so equal results give equal files.
        archive.writestr(zipfile.ZipInfo("doc.kml"), document.xml(), zipfile.ZIP_DEFLATED, 3)
        for name, image in document.images.items():
            png = io.BytesIO()
            image.save(png, "png", compress_level=3)
            archive.writestr(zipfile.ZipInfo(name), png.getvalue())


class _Document:
    """A scene in simplekml's objects. If `packed`, it may refer to `images` that travel with it."""

    def __init__(self, scene: Scene, *, packed: bool) -> None:
        self.images: dict[str, Image] = {}
        self._packed = packed
        self._styles: dict[tuple[Style, bool], Any] = {}
        self._kml = simplekml.Kml(name=_text(scene.title), open=1)
        self._kml.parsetext(False)  # its own escaping lets anything through after "<![CDATA["
        self._kml.document.description = _description(scene.parameters, scene.subtitle, scene.credit)
        self._kml.document.snippet = simplekml.Snippet("", 0)
        raster = scene.raster() if packed and scene.raster else None
        layers = vector_layers(scene, globe=True, max_vertices=_MAX_VERTICES)
        for layer in layers:
            self._add_layer(layer, shown=layer.role == "main" or (layer.role == "outline" and not raster))
        if raster:
            self._add_raster(raster)
        self._frame(layers)

    def xml(self) -> bytes:
        return valid_xml(self._kml)

    def _frame(self, layers: Sequence[Layer]) -> None:
        lat, lon = vertices(layers)
        if lat.size:
            centre_lat, centre_lon, reach = middle(lat, lon)
            # Google Earth sees 60° across, and less in height. A ray in the air needs a slanting view.
            in_air = any(
                each.geometry.has_z and each.geometry.length for layer in layers for each in layer.features
            )
            self._kml.document.lookat = simplekml.LookAt(
                longitude=round(centre_lon, 6),
                latitude=round(centre_lat, 6),
                heading=0,
                tilt=45 if in_air else 0,
                range=round(max(3.5 * reach, 500)),
                altitudemode="relativeToGround",
            )

    def _add_layer(self, layer: Layer, *, shown: bool) -> None:
        features = [feature for feature in layer.features if not feature.geometry.is_empty]
        if features:
            folder = self._kml.newfolder(name=_text(layer.name), visibility=int(shown))
            for feature in features:
                self._add_feature(folder, feature, shown)

    def _add_feature(self, folder: Any, feature: Feature, shown: bool) -> None:
        placemark = _add_geometry(folder, feature.geometry)
        placemark.name = _text(feature.name)
        # A placemark that is on shows even inside a folder that is off.
        placemark.visibility = int(shown)
        placemark.style = self._style(feature.style, shapely.get_dimensions(feature.geometry) == 0)
        placemark.description = _description(feature.properties, feature.name)
        placemark.snippet = simplekml.Snippet("", 0)
        for key, value in feature.properties.items():
            if value is not None:
                placemark.extendeddata.newdata(key, escape(as_text(value)))  # it escapes only the key

    def _style(self, style: Style, is_point: bool) -> Any:
        if (style, is_point) in self._styles:
            return self._styles[style, is_point]
        made = self._styles[style, is_point] = simplekml.Style()
        # The usual balloon would read the name as HTML, so the description brings it, escaped.
        made.balloonstyle.text = "$[description]"
        if is_point:
            made.iconstyle.color = _color(style.color, 1)
            made.iconstyle.scale = 0.45 if style.marker == "dot" else 1
            made.iconstyle.icon.href = self._icon(style.marker)
            made.labelstyle.scale = style.labelled * (0.7 if style.marker == "dot" else 1)
        else:
            made.linestyle.color, made.linestyle.width = _color(style.color, 1), round(0.8 + style.width, 2)
            made.polystyle.color = _color(style.color, style.fill)
            made.polystyle.fill, made.polystyle.outline = int(style.fill > 0), int(style.width > 0)
        return made

    def _icon(self, marker: str) -> str:
        if not self._packed:
            return f"https://maps.google.com/mapfiles/kml/shapes/{_STOCK_ICONS[marker]}.png"
        from visada.export.symbols import icon

        return self._carry(marker, icon(marker))

    def _carry(self, name: str, image: "Image") -> str:
        self.images[f"files/{name}.png"] = image
        return f"files/{name}.png"

    def _add_raster(self, raster: Raster) -> None:
        from visada.export.overlay import overlays
        from visada.export.symbols import legend

        for number, overlay in enumerate(overlays(raster), 1):
            ground = self._kml.newgroundoverlay(name=_text(raster.name))
            ground.icon.href = self._carry(f"overlay{number}", overlay.image)
            for side in ("north", "south", "east", "west"):
                setattr(ground.latlonbox, side, round(getattr(overlay, side), 9))
        screen = self._kml.newscreenoverlay(name="Legend")
        screen.icon.href = self._carry("legend", legend(raster))
        screen.overlayxy = simplekml.OverlayXY(x=0, y=1, xunits="fraction", yunits="fraction")
        screen.screenxy = simplekml.ScreenXY(x=12, y=12, xunits="pixels", yunits="insetPixels")


def _add_geometry(parent: Any, geometry: BaseGeometry) -> Any:
    in_air = geometry.has_z
    if isinstance(geometry, shapely.Polygon | shapely.MultiPolygon) and (
        hasattr(geometry, "geoms") or shapely.get_num_interior_rings(geometry)
    ):
        return parent.newmultigeometry(geometries=_polygons_as_xml(geometry))
    if hasattr(geometry, "geoms"):
        collection = parent.newmultigeometry()
        for part in geometry.geoms:
            _add_geometry(collection, part)
        return collection
    points = list(map(tuple, shapely.get_coordinates(geometry, include_z=in_air).tolist()))
    mode = "absolute" if in_air else "clampToGround"
    if isinstance(geometry, shapely.Point):
        return parent.newpoint(coords=points, extrude=1 if in_air else None, altitudemode=mode)
    placing = {"tessellate": None if in_air else 1, "altitudemode": mode}
    if isinstance(geometry, shapely.Polygon):
        return parent.newpolygon(outerboundaryis=points, **placing)
    return parent.newlinestring(coords=points, **placing)


def _polygons_as_xml(area: BaseGeometry) -> list[str]:
    """Simplekml would put all holes in one boundary, which the schema forbids, and is slow with thousands."""
    _, points, (rings, polygons, *_) = shapely.to_ragged_array([area])
    places = [",".join(map(repr, point)) for point in points.tolist()]
    lines = [
        f"<LinearRing><coordinates>{' '.join(places[start:end])}</coordinates></LinearRing>"
        for start, end in pairwise(rings)
    ]
    placing = "<altitudeMode>absolute</altitudeMode>" if area.has_z else "<tessellate>1</tessellate>"
    return [
        f"<Polygon>{placing}<outerBoundaryIs>{lines[start]}</outerBoundaryIs>"
        + "".join(f"<innerBoundaryIs>{hole}</innerBoundaryIs>" for hole in lines[start + 1 : end])
        + "</Polygon>"
        for start, end in pairwise(polygons)
    ]


def _color(color: str, opacity: float) -> str:
    return f"{round(255 * opacity):02x}{color[5:7]}{color[3:5]}{color[1:3]}"


def _text(text: str) -> str:
    return escape(printable(text))


def _description(values: Mapping[str, Value], above: str = "", below: str = "") -> str:
    """A table between two paragraphs. It is HTML inside XML, so its text is escaped once for each."""
    rows = "".join(
        f"<tr><td>{_text(name)}</td><td>{_text(value)}</td></tr>" for name, value in readable_rows(values)
    )
    above, below = (f"<p>{_text(text)}</p>" if text else "" for text in (above, below))
    return escape(f"{above}<table>{rows}</table>{below}")
