"""What can be seen."""

from __future__ import annotations

from dataclasses import replace

from .. import common_fields as common
from ..analysis import Analysis, File, Sink, Tool
from ..common_fields import folded
from ..fields import Field
from .sinks import PATHS, is_union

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
                "What is visible; for one site, how far above its ground each cell would have to be; or how "
                "much of a structure at the site shows from each cell, in metres or in degrees.",
                "choice",
                choices=(
                    ("", "What is visible"),
                    ("needed-height", "Height needed to be seen"),
                    ("exposed", "Height of the site that shows"),
                    ("angle", "Angle that the site fills"),
                ),
            ),
            common.SECTOR,
            common.VERTICAL_SECTOR,
            common.MIN_RADIUS,
            common.TARGET_ALTITUDE,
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
        "hides them; or they hold the height that a target would need, or how much of the site's structure "
        "shows. For a layer of sites or a route, each cell holds how many of them see it, and "
        "there is a polygon for each site.",
        "visibility, visible, cumulative, observer, view, zone of theoretical visibility, ztv, zvi, "
        "route, wind farm",
        raster="Viewshed",
        sinks=(
            Sink("AREAS", "Visible areas", takes=lambda area: not is_union(area)),
            Sink("UNION", "Area that any of many sites sees", takes=is_union),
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
            Field(
                "within",
                "Pairs within",
                "Of many sites or targets, test only the pairs that are this near.",
                unit="km",
                hint="any distance",
                gives="radius",
            ),
        ),
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
    tab="Sight and link",
    tool=Tool(
        "Works out how much of each target can be seen from each site.",
        "Each path is a line that holds the verdict, the visible fraction of the target and the height "
        "that it would need. The ridge that hides a target, wholly or in part, is a point. With a layer of "
        "sites and no target, every pair of the sites is tested. Then, and where only the pairs within a "
        "distance are asked for, the work is much quicker, and no obstacles are written.",
        "visibility, intervisibility, los, profile, obstacle, refraction, curvature",
        sinks=PATHS,
    ),
    outputs=(".gpkg", ".png"),
    live_outputs=(".png",),
    has_target=True,
    takes_sites=True,
    takes_targets=True,
)

PANORAMA = Analysis(
    "panorama",
    "panorama",
    "Panorama",
    (
        common.height("Eye height", "1.75"),
        common.SECTOR,
        Field(
            "targets",
            "Peaks and masts",
            "Points to name in the view. Those with a height are drawn as structures; the others are peaks.",
            "points",
        ),
        *folded(
            replace(common.RADIUS, start=""),
            replace(
                common.VERTICAL_SECTOR,
                help="LOW:HIGH, as -5:3: the picture's lowest and highest angle above the level.",
                hint="to suit",
            ),
            Field(
                "exaggeration", "Exaggeration", "Stretch the picture upward so many times.", hint="to suit"
            ),
            Field(
                "angular-resolution", "Step", "The angle between azimuths.", unit="°", hint="0.025 or less"
            ),
            Field("target-height", "Target height", "Of the points that have none.", unit="m", hint="peaks"),
            replace(common.TARGET_SNAP, help="How far from a peak the DEM's summit may lie.", hint="150"),
            common.air("optical"),
            *common.SITE_DETAILS,
        ),
        *common.TERRAIN_DETAILS,
    ),
    tab="Viewshed",
    tool=Tool(
        "Draws the view from a site, and finds its skyline.",
        "The picture names the peaks and draws the structures that are seen. The skyline is lines on the "
        "ground, and each target is a point that says how much of it shows.",
        "visibility, view, horizon, skyline, wireline, photomontage, peaks, solar, shading",
        sinks=(
            Sink("OUTPUT", "Skyline", "line", optional=False),
            Sink("POINTS", "Targets, seen or not", "point", takes=lambda point: "visibility" in point),
        ),
        files=(
            File("PICTURE", "Picture", ("png", "svg", "pdf"), by_default=True),
            File("HORIZON", "Skyline by azimuth", ("csv", "hor")),
        ),
        takes_layer=False,
    ),
    outputs=(".gpkg", ".png", ".tif"),
    live_outputs=(".png", ".tif"),
    has_map=False,
)

TOTAL_VIEWSHED = Analysis(
    "total",
    "total-viewshed",
    "Total viewshed",
    (
        common.height("Eye height", "1.75"),
        Field("radius", "Radius", "How far each observer looks. It must be given.", unit="km", start="3"),
        Field(
            "within",
            "Round the site",
            "Map only the cells this near the site. They still see beyond that.",
            unit="km",
            hint="all of the DEM",
            start="5",
        ),
        *folded(
            common.target_height("Target height", "0"),
            Field("best", "Best places", "How many of them to list.", hint="5"),
            Field("apart", "Apart", "The least distance between those.", unit="km", hint="half the radius"),
            Field(
                "value",
                "Show",
                "What the raster holds.",
                "choice",
                choices=(("", "The area seen"), ("partial", "Where the range leaves the DEM")),
            ),
            common.air("optical"),
        ),
        *common.TERRAIN_DETAILS,
    ),
    tab="Viewshed",
    tool=Tool(
        "Maps how much is seen from every cell, and lists the best places.",
        "Each cell holds the km² that an eye on it sees within the radius. Give a site and a distance round "
        "it to map only a part of the DEM. Where the range leaves the DEM, the area is a lower bound.",
        "visibility, visibility index, visual exposure, prominence, lookout, siting, best places",
        raster="Total viewshed",
        sinks=(
            Sink("BEST_PLACES", "Best places", "point"),
            Sink("PARTIAL", "Where the range leaves the DEM"),
        ),
        numbers=(("greatest_area_km2", "Greatest area (km²)"), ("mean_area_km2", "Mean area (km²)")),
        name="totalviewshed",
        takes_layer=False,
    ),
    outputs=(".tif", ".gpkg"),
    around_with="within",
)
