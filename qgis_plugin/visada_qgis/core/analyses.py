"""The analyses and their fields, from which both the panel's forms and the algorithms are made."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from . import common_fields as common
from .analysis import Analysis, Sink, Tool
from .common_fields import folded
from .fields import Field


def _is_union(area: Mapping[str, Any]) -> bool:
    """Beside the areas of its sites, it would count the ground twice."""
    return bool(area.get("of_all_sites"))


def _is_contour(area: Mapping[str, Any]) -> bool:
    return "max_distance_m" in area


_PATHS = (Sink("OUTPUT", "Paths", "line", optional=False), Sink("OBSTACLES", "Obstacles", "point"))

VIEWSHED = Analysis(
    "viewshed",
    "viewshed",
    "Viewshed",
    (
        common.height("Eye height", "1.75"),
        common.target_height("Target height", "0"),
        common.RADIUS,
        *folded(
            Field(
                "value",
                "Show",
                "What is visible, or for one site how far above its ground each cell would have to be.",
                "choice",
                choices=(("", "What is visible"), ("needed-height", "Height needed to be seen")),
            ),
            common.SECTOR,
            common.CHOOSE,
            common.air("optical"),
        ),
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
    tab="Viewshed",
    tool=Tool(
        "Maps what can be seen from a site, or from many.",
        "For one site, cells are 1 where visible, 0 where hidden, and 2 where visible unless missing terrain "
        "hides them; or they hold the height that a target would need. For a layer of sites, each cell holds "
        "how many of them see it, and there is a polygon for each site.",
        "visibility, visible, cumulative, observer, view, zone of theoretical visibility, ztv, zvi",
        raster="Viewshed",
        sinks=(
            Sink("AREAS", "Visible areas", takes=lambda area: not _is_union(area)),
            Sink("UNION", "Area that any of many sites sees", takes=_is_union),
        ),
        numbers=(("visible_area_km2", "Visible area (km²)"),),
    ),
    outputs=(".tif", ".gpkg"),
    live_outputs=(".tif",),
    takes_sites=True,
)

SIGHT = Analysis(
    "sight",
    "sight",
    "Line of sight",
    (
        common.height("Eye height", "1.75"),
        common.target_height("Target height", "0"),
        common.air("optical"),
        *folded(
            Field("target-base", "Target base", "The height at which the target starts.", unit="m", hint="0"),
            common.TARGET_ALTITUDE,
            common.TARGET_SNAP,
        ),
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
    tab="Sight and link",
    tool=Tool(
        "Works out how much of each target can be seen from each site.",
        "Each path is a line that holds the verdict, the visible fraction of the target and the height "
        "that it would need. The ridge that hides a target, wholly or in part, is a point.",
        "visibility, intervisibility, los, profile, obstacle, refraction, curvature",
        sinks=_PATHS,
    ),
    outputs=(".gpkg", ".png"),
    live_outputs=(".png",),
    has_target=True,
)

LINK = Analysis(
    "link",
    "link",
    "Radio link",
    (
        common.height("Site mast", "10"),
        common.target_height("Target mast", "10"),
        *common.transmitter("lora868"),
        *common.RADIO_DETAILS,
        *folded(common.TARGET_ALTITUDE, common.TARGET_SNAP),
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
    tab="Sight and link",
    tool=Tool(
        "Works out the clearance, path loss and margin of radio links.",
        "Choose a preset, or give a frequency and a power. Each link from a site to a target is a line that "
        "holds the verdict and the figures, and its worst obstacle is a point. With a layer of sites and no "
        "target, every pair of the sites is tested, and no obstacles are written.",
        "fresnel, intervisibility, line of sight, path loss, budget, profile, microwave, lora, wifi, rf",
        sinks=_PATHS,
    ),
    outputs=(".gpkg", ".png"),
    live_outputs=(".png",),
    has_target=True,
    takes_sites=True,
)

COVERAGE = Analysis(
    "coverage",
    "coverage",
    "Coverage",
    (
        *common.transmitter("fm"),
        common.height("Mast height", "10"),
        common.target_height("Receiver height", "10"),
        common.RADIUS,
        Field(
            "level",
            "Service levels",
            "Each gives a served area and a contour: 54, 66, 74, or as received power, -110dBm.",
            "numbers",
            unit="dBµV/m",
        ),
        *folded(
            Field(
                "value",
                "Show",
                "What the raster holds.",
                "choice",
                choices=(
                    ("", "Field strength"),
                    ("power", "Received power"),
                    ("loss", "Path loss"),
                    ("site", "Strongest of many sites"),
                ),
            ),
            common.SECTOR,
            common.CHOOSE,
        ),
        *common.RADIO_DETAILS,
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
    tab="Coverage",
    tool=Tool(
        "Maps the signal of a transmitter, or the strongest of many, by ITU-R P.1812.",
        "Choose a preset, or give a frequency and a power. Each service level gives the area that is served "
        "and, for one site, a contour at the farthest point served in each azimuth. These are predictions, "
        "not a regulator's official contours.",
        "radio, rf, propagation, signal, field strength, path loss, antenna, broadcast, fm, tv, lora",
        raster="Coverage",
        sinks=(
            Sink("AREAS", "Served areas", takes=lambda area: not (_is_union(area) or _is_contour(area))),
            Sink("CONTOURS", "Service contours", takes=_is_contour),
            Sink("UNION", "Area that any of many sites serves", takes=_is_union),
        ),
    ),
    outputs=(".tif", ".gpkg"),
    takes_sites=True,
    drawn_with=("--level", "--sensitivity", "--preset"),
)

_ANTENNA_HEIGHT = common.height("Antenna height", "1.75")
_EDGES = Field(
    "edges",
    "Edges",
    "Between radials, interpolate the distance or join the vertices.",
    "choice",
    choices=(("", "Curved"), ("straight", "Straight")),
    folded=True,
)
_TABLE = (
    Field(
        "table", "Table", "A column of azimuths and one of distances for each contour: CSV or XLSX.", "file"
    ),
    Field(
        "unit",
        "Distances in",
        "The unit of the table's distances, if its header gives none.",
        "choice",
        choices=(("", "As the header says"), *common.plain_choices("m", "km", "ft", "mi", "nmi")),
    ),
)

CONTOURS = Analysis(
    "contours",
    "contours",
    "Contours from terrain",
    (
        _ANTENNA_HEIGHT,
        Field(
            "target-height",
            "Target heights",
            "A contour for each height above the ground, as 2, 30, 100.",
            "numbers",
            unit="m",
            hint="0",
            start="2, 30, 100",
        ),
        common.RADIUS,
        Field(
            "rule",
            "Range ends at",
            "Where each radial's range ends.",
            "choice",
            choices=(("", "The last visible point"), ("unbroken", "The first loss of sight")),
        ),
        *folded(
            Field("step", "Step", "The angle between radials.", unit="°", hint="1"),
            common.SECTOR,
            _EDGES,
            common.air("optical"),
        ),
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
    tab="Contours",
)

TABLE_CONTOURS = Analysis(
    "table",
    "contours",
    "Contours from a table",
    (*_TABLE, _EDGES, *folded(common.OTHER_OPTIONS)),
    tab="Contours",
    needs_terrain=False,
    from_table=True,
)

TESTED_CONTOURS = Analysis(
    "tested",
    "contours",
    "A table tested against terrain",
    (
        *_TABLE,
        _ANTENNA_HEIGHT,
        common.target_height("Receiver height", "0"),
        *folded(_EDGES, common.air("optical")),
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
    tab="Contours",
    from_table=True,
)

#: The three in one, for Processing, where the inputs that are given choose between them.
ANY_CONTOURS = replace(
    CONTOURS,
    title="Contours",
    fields=(*CONTOURS.fields, *_TABLE),
    tab="",
    tool=Tool(
        "Draws range contours from terrain, or from a table of distances by azimuth.",
        "With a DEM alone, each target height gives a contour of how far it is seen. With a table alone, its "
        "contours are drawn round the site, or round the table's own position. With both, each tabulated "
        "point is tested against the terrain, and the points say which are clear and what blocks the others.",
        "visibility, range, reach, radials, azimuth, radar, service area, broadcast",
        sinks=(
            Sink("OUTPUT", "Contours", optional=False),
            Sink("POINTS", "Antennas, tested points and obstacles", "point"),
        ),
    ),
    needs_terrain=False,
    from_table=True,
)

#: The panel's tabs come in this order. Settings remember a tab by its number, so add at the end.
ALL = (VIEWSHED, SIGHT, LINK, COVERAGE, CONTOURS, TABLE_CONTOURS, TESTED_CONTOURS, ANY_CONTOURS)
