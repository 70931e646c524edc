"""The fields that several analyses have."""

from __future__ import annotations

from dataclasses import replace

from .fields import Field


def folded(*fields: Field) -> tuple[Field, ...]:
    """The same fields, out of sight until the user asks for more."""
    return tuple(replace(field, folded=True) for field in fields)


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

TERRAIN_DETAILS = folded(
    Field(
        "earth",
        "Earth",
        "The Earth's shape: wgs84, flat, or the radius of a sphere, as 6371km.",
        "text",
        hint="wgs84",
        choices=plain_choices("wgs84", "flat", "6371km"),
    ),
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
    OTHER_OPTIONS,
)

_PRESETS = (
    ("", "None"),
    ("fm", "FM broadcast"),
    ("dtv", "Digital TV"),
    ("lora868", "LoRa 868 MHz"),
    ("lora915", "LoRa 915 MHz"),
    ("wifi5800", "Wi-Fi 5.8 GHz"),
    ("amateur2m", "Amateur 2 m"),
)


def transmitter(preset: str) -> tuple[Field, ...]:
    """The usual radio fields. The panel starts at `preset`."""
    explained = "Typical values for the fields left empty, which show them in grey."
    return (
        Field("preset", "Preset", explained, "choice", choices=_PRESETS, start=preset),
        Field("frequency", "Frequency", "Needed unless a preset gives it.", unit="MHz"),
        Field("power", "Power", "The transmitter's, into its antenna.", unit="W"),
    )


RADIO_DETAILS = folded(
    Field("gain", "Antenna gain", "The transmitting antenna's. You may write 3.85dBd.", unit="dBi"),
    Field("erp", "ERP", "The power radiated relative to a dipole, in place of power and gain.", unit="W"),
    Field("eirp", "EIRP", "Or the same relative to an isotropic antenna.", unit="W"),
    Field("target-gain", "Receiver gain", "The receiving antenna's.", unit="dBi"),
    Field("losses", "Losses", "In cables and connectors.", unit="dB"),
    Field("sensitivity", "Sensitivity", "The least power that the receiver needs.", unit="dBm"),
    Field("antenna", "Antenna pattern", "An MSI/Planet, Radio Mobile .ant or SPLAT! .az file.", "file"),
    Field("beamwidth", "Beamwidth", "In place of a pattern: the width between the -3 dB points.", unit="°"),
    Field("bearing", "Bearing", "The azimuth that the antenna faces, from true north.", unit="°"),
    Field("downtilt", "Downtilt", "The antenna's tilt below the level.", unit="°"),
    Field(
        "polarization",
        "Polarization",
        "Of the signal.",
        "choice",
        choices=(("", "Preset's, or horizontal"), ("horizontal", "Horizontal"), ("vertical", "Vertical")),
    ),
    Field(
        "model",
        "Model",
        "Of path loss. P.1812 holds from 30 MHz to 6 GHz.",
        "choice",
        choices=(("", "ITU-R P.1812"), ("diffraction", "Diffraction"), ("free-space", "Free space")),
    ),
    Field("time", "Time", "For how much of the time the signal is reached: 1 to 50.", unit="%", hint="50"),
    Field("locations", "Locations", "At how many of the places it is reached: 1 to 99.", unit="%"),
    Field(
        "clutter",
        "Clutter",
        "Trees and buildings: a height, or the path of a raster of heights.",
        "text",
        "m",
    ),
    Field("sea", "Sea level is sea", "Take ground at exactly sea level for sea.", "switch"),
    air("radio"),
)
