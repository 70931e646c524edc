"""The colours and marks that several kinds of result share."""

from collections.abc import Mapping

from visada.export.scene import Category, Feature, Layer, Style, Value
from visada.geodesy.site import Site
from visada.visibility.codes import HIDDEN, UNKNOWN, VISIBLE

# Orange stands out on both grey relief and green imagery, and is told from violet by any eye.
VISIBLE_PAINT = Category(VISIBLE, "Visible", "#ff8410", 0.7)
HIDDEN_PAINT = Category(HIDDEN, "Hidden", "#d0d0d0", 0.0)
UNKNOWN_PAINT = Category(UNKNOWN, "Unknown (missing terrain)", "#8a5cd6", 0.55)
SITE_MARK = Style("#c81e28", marker="triangle")
#: By line of sight.
RAY_COLORS = {True: "#1a7f37", False: "#c81e28", None: "#8a5cd6"}


def site_layer(site: Site, properties: Mapping[str, Value]) -> Layer:
    """The mark of a map's one site."""
    from shapely import Point

    return Layer("Site", [Feature(site.name or "Site", Point(site.lon, site.lat), SITE_MARK, properties)])
