"""The fields of transmitters, receivers and path loss."""

from __future__ import annotations

from .common_fields import air, folded, plain_choices
from .fields import Field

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


GAIN = Field("gain", "Antenna gain", "The transmitting antenna's. You may write 3.85dBd.", unit="dBi")
ERP = Field("erp", "ERP", "The power radiated relative to a dipole, in place of power and gain.", unit="W")
EIRP = Field("eirp", "EIRP", "Or the same relative to an isotropic antenna.", unit="W")
LOSSES = Field("losses", "Losses", "In cables and connectors.", unit="dB")
SEA = Field("sea", "Sea level is sea", "Take ground within 0.1 m of sea level for sea.", "switch")

BUDGET = folded(
    GAIN,
    ERP,
    EIRP,
    LOSSES,
    Field("target-gain", "Receiver gain", "The receiving antenna's.", unit="dBi"),
    Field("target-losses", "Receiver losses", "In the receiver's own cables.", unit="dB"),
    Field("sensitivity", "Sensitivity", "The least power that the receiver needs.", unit="dBm"),
    Field(
        "return-power", "Power back", "For the way back: the power with which the far end answers.", unit="W"
    ),
    Field(
        "return-sensitivity",
        "Sensitivity back",
        "What the site needs to hear that. Given one of the two, the other is as on the way out.",
        unit="dBm",
    ),
    under="Power",
)

_FORMATS = "An MSI/Planet, NSMA, Radio Mobile .ant or SPLAT! .az file."
_BEAM = "In place of a pattern: the width between the -3 dB points."
_BEAM_HEIGHT = "The same from top to bottom."

PATTERN = folded(
    Field("antenna", "Antenna pattern", _FORMATS, "file"),
    Field("beamwidth", "Beamwidth", _BEAM, unit="°"),
    Field("bearing", "Bearing", "The azimuth that the antenna faces, from true north.", unit="°"),
    under="Antenna",
)

ANTENNA = folded(
    *PATTERN,
    Field("vertical-beamwidth", "Beam height", _BEAM_HEIGHT, unit="°"),
    Field("downtilt", "Downtilt", "The antenna's tilt below the level.", unit="°"),
    Field(
        "polarization",
        "Polarization",
        "Of the signal.",
        "choice",
        choices=(("", "Preset's, or horizontal"), ("horizontal", "Horizontal"), ("vertical", "Vertical")),
    ),
    under="Antenna",
)

RECEIVING_ANTENNA = folded(
    Field("target-antenna", "Target pattern", _FORMATS, "file"),
    Field("target-beamwidth", "Target beamwidth", _BEAM, unit="°"),
    Field("target-bearing", "Target bearing", "The azimuth that it faces.", unit="°", hint="the site"),
    Field("target-vertical-beamwidth", "Target beam height", _BEAM_HEIGHT, unit="°"),
    Field("target-downtilt", "Target downtilt", "Its tilt below the level.", unit="°"),
    under="Target's antenna",
)

_SURROUNDINGS = (
    ("", "By land cover, or none"),
    ("open", "Open"),
    ("suburban", "Suburban"),
    ("urban", "Urban"),
    ("dense-urban", "Dense urban"),
    ("forest", "Forest"),
)

PATH_LOSS = folded(
    Field(
        "model",
        "Model",
        "Of path loss. P.1812 holds from 30 MHz to 6 GHz.",
        "choice",
        choices=(
            ("", "ITU-R P.1812"),
            ("diffraction", "Diffraction"),
            ("free-space", "Free space"),
            ("itm", "Longley-Rice (ITM)"),
        ),
    ),
    Field(
        "surroundings",
        "Round the site",
        "The surroundings of the site's antenna. One that is lower than they are loses more.",
        "choice",
        choices=_SURROUNDINGS,
    ),
    Field(
        "target-surroundings",
        "Round the receiver",
        "The surroundings of the receiver's antenna. Give them for one under 10 m.",
        "choice",
        choices=_SURROUNDINGS,
    ),
    Field("extra-loss", "Extra loss", "Added to every path loss. It may be negative.", unit="dB", hint="0"),
    Field(
        "time",
        "Time",
        "For how much of the time the signal is reached: 1 to 50, or with Longley-Rice to 99.9.",
        unit="%",
        hint="50",
    ),
    Field("locations", "Locations", "At how many of the places it is reached: 1 to 99.", unit="%"),
    Field("location-spread", "Their spread", "Of the signal from place to place.", unit="dB", hint="5.5"),
    Field("n0", "Refractivity", "At sea level, in N-units.", hint="325, or for ITM 301"),
    SEA,
    air("radio"),
    under="Path loss",
)

LONGLEY_RICE = folded(
    Field(
        "climate",
        "Climate",
        "The radio climate.",
        "choice",
        choices=(
            ("", "Not set (5)"),
            ("1", "1 Equatorial"),
            ("2", "2 Continental subtropical"),
            ("3", "3 Maritime subtropical"),
            ("4", "4 Desert"),
            ("5", "5 Continental temperate"),
            ("6", "6 Maritime temperate, land"),
            ("7", "7 Maritime temperate, sea"),
        ),
    ),
    Field(
        "ground",
        "Ground",
        "Its kind, or its permittivity and its conductivity in S/m, as 15,0.005.",
        "text",
        hint="average",
        choices=plain_choices(
            "average", "good", "poor", "marsh", "mountain", "city", "fresh-water", "sea-water"
        ),
    ),
    Field("confidence", "Confidence", "In how many of such situations it holds.", unit="%", hint="50"),
    Field(
        "variability",
        "Variability",
        "0 single message, 1 accidental, 2 mobile or 3 broadcast; plus 10 between known places, and 20 "
        "without the spread of situations.",
        hint="12, or 3 with locations",
    ),
    Field("lrp", "SPLAT! file", "An .lrp: it chooses Longley-Rice, and fills in what is not given.", "file"),
    under="Longley-Rice",
)

AVAILABILITY = folded(
    Field(
        "rain",
        "Rain",
        "For availability: the rate that is exceeded 0.01 % of the year, or an ITU-R zone, A to Q.",
        "text",
        "mm/h",
    ),
    Field(
        "dn1",
        "Gradient dN1",
        "For multipath fading: the gradient of refractivity not exceeded 1 % of the year, as -300.",
        unit="N/km",
    ),
    Field("roughness", "Roughness", "The standard deviation of the elevations 55 km around.", unit="m"),
    Field("low-k", "Low k", "Check the clearance at this k too.", "text", hint="2/3"),
    under="Availability",
)
