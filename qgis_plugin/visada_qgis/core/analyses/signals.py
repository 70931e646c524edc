"""Radio links and coverage."""

from __future__ import annotations

from .. import common_fields as common
from .. import radio_fields as radio
from ..analysis import Analysis, Sink, Tool
from ..common_fields import folded
from ..fields import Field
from .sinks import PATHS, is_contour, is_union

LINK = Analysis(
    "link",
    "link",
    "Radio link",
    (
        common.height("Site mast", "10"),
        common.target_height("Target mast", "10"),
        *radio.transmitter("lora868"),
        *radio.BUDGET,
        *radio.ANTENNA,
        *radio.RECEIVING_ANTENNA,
        *radio.PATH_LOSS,
        *radio.LONGLEY_RICE,
        *radio.AVAILABILITY,
        *folded(*common.SITE_DETAILS, common.TARGET_ALTITUDE, common.TARGET_SNAP, under="Ends"),
        *common.TERRAIN_DETAILS,
    ),
    tab="Sight and link",
    tool=Tool(
        "Works out the clearance, path loss and margin of radio links.",
        "Choose a preset, or give a frequency and a power. Each link from a site to a target is a line that "
        "holds the verdict and the figures, and its worst obstacle is a point. With a layer of sites and no "
        "target, every pair of the sites is tested, and no obstacles are written.",
        "fresnel, intervisibility, line of sight, path loss, budget, profile, microwave, lora, wifi, rf, "
        "availability, rain, itm, longley-rice",
        sinks=PATHS,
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
        *radio.transmitter("fm"),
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
                    ("count", "How many sites serve"),
                ),
            ),
            common.SECTOR,
            common.CHOOSE,
            Field("scale", "Colour scale", "LOW:HIGH, its two ends, as 40:100.", "text", hint="to suit"),
        ),
        *common.SITE_DETAILS,
        *radio.BUDGET,
        *radio.ANTENNA,
        *radio.PATH_LOSS,
        *radio.LONGLEY_RICE,
        *common.TERRAIN_DETAILS,
    ),
    tab="Coverage",
    tool=Tool(
        "Maps the signal of a transmitter, or the strongest of many, by ITU-R P.1812 or Longley-Rice.",
        "Choose a preset, or give a frequency and a power. Each service level gives the area that is served "
        "and, for one site, a contour at the farthest point served in each azimuth. These are predictions, "
        "not a regulator's official contours.",
        "radio, rf, propagation, signal, field strength, path loss, antenna, broadcast, fm, tv, lora, "
        "itm, longley-rice",
        raster="Coverage",
        sinks=(
            Sink("AREAS", "Served areas", takes=lambda area: not (is_union(area) or is_contour(area))),
            Sink("CONTOURS", "Service contours", takes=is_contour),
            Sink("UNION", "Area that any of many sites serves", takes=is_union),
        ),
    ),
    outputs=(".tif", ".gpkg"),
    takes_sites=True,
    drawn_with=("--level", "--sensitivity", "--preset"),
)
