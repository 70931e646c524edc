"""The rectangle of the Earth that a map shows, and the furniture round it."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from pyproj import Proj

from visada.arrays import Bools, Floats
from visada.export.pictures.marks import INK
from visada.export.raster.resample import Pixels
from visada.export.vector.extent import middle
from visada.units import format_length

#: A narrow sector is padded to this shape, to leave room for the scale bar and the legend.
_TALLEST, _WIDEST = 0.8, 2.2
_SMALLEST = 20.0  # metres
_INSET = 0.14  # inches
_CARD = "#ffffffd8"


@dataclass(frozen=True)
class Frame:
    """Metres east and north in an equidistant projection, in which a range is round and north is up."""

    projection: Proj
    left: float
    right: float
    bottom: float
    top: float

    @classmethod
    def around(cls, lat: Floats, lon: Floats, margin: float) -> "Frame":
        """The frame that holds some points, with a share of its size to spare on each side."""
        centre_lat, centre_lon, _ = middle(lat, lon)
        projection = Proj(proj="aeqd", lat_0=centre_lat, lon_0=centre_lon, ellps="WGS84")
        points = np.array(projection(lon, lat))
        low, high = points.min(axis=1), points.max(axis=1)
        width, height = np.maximum(high - low + 2 * margin * (high - low).max(), _SMALLEST)
        half = np.array([max(width, height * _TALLEST), max(height, width / _WIDEST)]) / 2
        (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
        return cls(projection, left, right, bottom, top)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def extent(self) -> tuple[float, float, float, float]:
        return self.left, self.right, self.bottom, self.top

    def project(self, lonlat: Floats) -> Floats:
        """Rows of longitude and latitude as rows of x and y."""
        return np.column_stack(self.projection(lonlat[:, 0], lonlat[:, 1]))

    def shares(self, lonlat: Floats) -> Floats:
        """Rows of longitude and latitude as shares of the frame's width and height."""
        return (self.project(lonlat) - (self.left, self.bottom)) / (self.width, self.height)

    def to_latlon(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Where points of the map are."""
        x, y = np.broadcast_arrays(x, y)
        lon, lat = self.projection(x, y, inverse=True)
        return lat, lon

    def pixels(self, shape: tuple[int, int]) -> Pixels:
        """Where the pixels of an image that fills the frame are."""
        return lambda row, col: self.to_latlon(
            self.left + (col + 0.5) * self.width / shape[1], self.top - (row + 0.5) * self.height / shape[0]
        )


def furnish(axes: Axes, frame: Frame, inches_wide: float, busy: Bools) -> None:
    """Add ticks of latitude and longitude, and a scale bar and a north arrow that hide little of `busy`."""
    x, y = np.linspace(frame.left, frame.right, 400), np.linspace(frame.bottom, frame.top, 400)
    lon = np.unwrap(frame.to_latlon(x, y[:1])[1], period=360)
    axes.set_xticks(*_ticks(x, lon, "EW", inches_wide))
    inches_tall = inches_wide * frame.height / frame.width
    axes.set_yticks(*_ticks(y, frame.to_latlon(x[:1], y)[0], "NS", inches_tall), rotation=90, va="center")
    axes.set(xlim=(frame.left, frame.right), ylim=(frame.bottom, frame.top))
    inch = frame.width / inches_wide
    corners = {"lower left": busy[::-1], "lower right": busy[::-1, ::-1], "upper left": busy}
    rows, cols = (round(share * busy.shape[1]) for share in (0.55 / inches_wide, 0.28))
    _add_scale_bar(axes, frame, inch, min(corners, key=lambda corner: corners[corner][:rows, :cols].sum()))
    # Near a pole, north is a different way in each part of the map.
    if np.ptp(np.unwrap(frame.to_latlon(x, y[-1:])[1], period=360)) < 30 and np.ptp(lon) < 30:
        _add_north_arrow(axes, frame, inch)


def _ticks(places: Floats, degrees: Floats, sides: str, inches: float) -> tuple[list[float], list[str]]:
    """Where an edge of the map passes round numbers of degrees, and their labels."""
    if not np.isfinite(degrees).all():
        return [], []
    locator = MaxNLocator(max(2, int(inches / 1.1)), steps=[1, 2, 5, 10])
    crossings = []
    for value in locator.tick_values(degrees.min(), degrees.max()):
        for index in np.flatnonzero(np.diff(degrees < value)):
            share = (value - degrees[index]) / (degrees[index + 1] - degrees[index])
            crossings.append((places[index] + share * (places[1] - places[0]), (value + 180) % 360 - 180))
    ticks: dict[float, str] = {}
    for place, value in sorted(crossings):
        if not ticks or place - max(ticks) > 0.7 * np.ptp(places) / inches:
            size = round(abs(value), 7)
            ticks[place] = f"{size:.9g}°{'' if size in (0, 180) else sides[int(value < 0)]}"
    return list(ticks), list(ticks.values())


def _add_scale_bar(axes: Axes, frame: Frame, inch: float, corner: str) -> None:
    power = 10 ** math.floor(math.log10(frame.width / 4))
    multiple = max(multiple for multiple in (1, 2, 5) if multiple * power <= frame.width / 4)
    length, parts = multiple * power, 5 if multiple == 5 else 4
    width, height = length + 0.2 * inch, 0.36 * inch
    x = frame.left + _INSET * inch if "left" in corner else frame.right - _INSET * inch - width
    y = frame.bottom + _INSET * inch if "lower" in corner else frame.top - _INSET * inch - height
    axes.add_patch(Rectangle((x, y), width, height, fc=_CARD, lw=0, zorder=7))
    x, y = x + 0.1 * inch, y + 0.08 * inch
    for part in range(parts):
        start, color = (x + part * length / parts, y), "white" if part % 2 else INK
        axes.add_patch(Rectangle(start, length / parts, 0.055 * inch, fc=color, ec=INK, lw=0.6, zorder=8))
    zero = "0" if length > 0.6 * inch else ""  # on a small map it would run into the length
    for place, text, side in ((x, zero, "left"), (x + length, format_length(length), "right")):
        axes.text(place, y + 0.08 * inch, text, ha=side, va="bottom", size=8.5, zorder=8)


def _add_north_arrow(axes: Axes, frame: Frame, inch: float) -> None:
    place = np.array([frame.right - 0.32 * inch, frame.top - 0.5 * inch])
    lat, lon = frame.to_latlon(place[:1], place[1:])
    north = frame.project(np.column_stack([lon, lat + 1e-4]))[0] - place
    north *= inch / np.hypot(*north)
    east = np.array([north[1], -north[0]])
    card = np.array([(-1, -0.22), (1, -0.22), (1, 0.37), (-1, 0.37)]) * (0.15, 1) @ np.array([east, north])
    axes.fill(*(place + card).T, fc=_CARD, lw=0, zorder=7)
    for side, color in ((-1, INK), (1, "white")):
        half = place + np.array([0.16 * north, -0.16 * north + side * 0.09 * east, -0.08 * north])
        axes.fill(*half.T, fc=color, ec=INK, lw=0.6, zorder=8)
    x, y = place + 0.27 * north
    axes.text(x, y, "N", ha="center", va="center", size=9, weight="bold", zorder=8)
