"""The fields that several analyses have."""

from __future__ import annotations

from dataclasses import replace

from .fields import Field


def folded(*fields: Field, under: str = "Question") -> tuple[Field, ...]:
    """The same fields, out of sight until the user asks for more."""
    return tuple(replace(field, folded=under) for field in fields)


def plain_choices(*values: str) -> tuple[tuple[str, str], ...]:
    """Choices whose values need no other label."""
    return tuple((value, value) for value in values)


def height(label: str, hint: str) -> Field:
    """The site's height."""
    return Field("height", label, "The height of the eye or antenna above the ground.", unit="m", hint=hint)


def target_height(label: str, hint: str) -> Field:
    """The height at the far end."""
    return Field("target-height", label, "The far end's height above the ground.", unit="m", hint=hint)


def air(hint: str) -> Field:
    """The model of refraction."""
    return Field(
        "air",
        "Air",
        "How rays bend: none, optical (7/6 of the Earth's radius), radio (4/3), k=1.2, coefficient=0.13, "
        "gradient=-45 (N-units a km), standard (ray-traced), or the path of a sounding's file.",
        "text",
        hint=hint,
        choices=plain_choices("optical", "radio", "standard", "none", "k=1.2", "coefficient=0.13"),
    )


RADIUS = Field("radius", "Radius", "How far to look.", unit="km", hint="as far as the DEM goes", start="10")
SECTOR = Field(
    "sector", "Sector", "FROM:TO, clockwise from true north, as 300:60.", "text", unit="°", hint="all round"
)
CHOOSE = Field(
    "choose",
    "Choose the best",
    "Of many sites, pick this many that together cover the most.",
    hint="keep all",
)
TARGET_ALTITUDE = Field(
    "target-altitude", "Target altitude", "Above sea level, in place of the target's height.", unit="m"
)

MIN_RADIUS = Field(
    "min-radius", "Least radius", "Leave out all that is nearer. It still hides what is behind it.", unit="km"
)
VERTICAL_SECTOR = Field(
    "vertical-sector",
    "Vertical sector",
    "LOW:HIGH, as -10:5: only what lies between these angles above the level.",
    "text",
    unit="°",
    hint="all",
)
TARGET_SNAP = Field(
    "target-snap", "Snap target", "Move the target to the highest ground within this distance.", unit="m"
)

SITE_DETAILS = folded(
    Field("altitude", "Site altitude", "Above sea level, in place of the site's height.", unit="m"),
    Field("snap", "Snap to summit", "Move the site to the highest ground within this distance.", unit="m"),
)

OTHER_OPTIONS = Field(
    "options", "Other options", "Any further options of the command line, as --max-memory 4GB.", "options"
)

#: It is beside the layer of sites, since only lines and outlines have a use for it.
SPACING = Field("spacing", "Spacing", "Between the sites along lines and outlines.", unit="m", hint="100")

_CLUTTER = folded(
    Field("clutter", "Clutter", "One height everywhere, or the path of a raster of heights.", "text", "m"),
    Field(
        "clutter-raster",
        "Clutter raster",
        "Heights of trees or buildings above the ground. Of all the clutter at a place, the highest counts.",
        "raster",
        gives="clutter",
    ),
    Field(
        "clutter-polygons",
        "Clutter polygons",
        "Buildings or woods with a height, or lines for walls and hedges.",
        "outlines",
        gives="clutter",
    ),
    Field(
        "clutter-field",
        "Their heights from",
        "The column of the polygons' heights above the ground.",
        "column",
        hint="one named height, or the like",
    ),
    Field("surface", "Surface model", "A DSM. Clutter is this less the terrain.", "raster"),
    Field("land-cover", "Land cover", "A raster of classes, each of which has a height.", "raster"),
    Field(
        "worldcover",
        "Get WorldCover",
        "As the land cover, download ESA WorldCover for the area in range, and keep it.",
        "switch",
        gives="land-cover worldcover",
    ),
    Field(
        "land-cover-table",
        "Table of classes",
        "The columns class, height and surroundings, for each class of the land cover.",
        "file",
        hint="WorldCover's",
    ),
    Field("clearing", "Clearing", "No clutter this near an end.", unit="m"),
    under="Trees and buildings",
)

_EARTH = Field(
    "earth",
    "Earth",
    "The Earth's shape: wgs84, flat, or the radius of a sphere, as 6371km.",
    "text",
    hint="wgs84",
    choices=plain_choices("wgs84", "flat", "6371km"),
)

DEM_DETAILS = folded(
    Field(
        "voids",
        "Missing terrain",
        "What the DEM's voids are taken for. Left unknown, they make what lies behind them unknown.",
        "choice",
        choices=(("", "Unknown"), ("sea", "Sea"), ("fill", "Filled from around")),
    ),
    Field(
        "z-unit",
        "DEM heights in",
        "The unit of the DEM's heights, if its file does not say or is wrong.",
        "choice",
        choices=(("", "As the file says"), ("m", "Metres"), ("ft", "Feet"), ("us-ft", "US survey feet")),
    ),
    Field(
        "resolution", "Coarsen DEM to", "Read the DEM in cells of this size.", unit="m", hint="its own cells"
    ),
    Field("nodata", "No-data value", "A stored value that marks voids, if the DEM does not declare it."),
    Field("water-level", "Water level", "For a DEM with depths: raise lower ground to this.", unit="m"),
    OTHER_OPTIONS,
    under="Terrain",
)

TERRAIN_DETAILS = (*_CLUTTER, *folded(_EARTH, under="Terrain"), *DEM_DETAILS)
