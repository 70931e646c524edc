"""Longley-Rice as a model: its options, its limits and its words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from visada import checks
from visada.arrays import Ints
from visada.errors import InputError
from visada.radio.decibels import format_frequency
from visada.radio.propagation.itm import clutter
from visada.radio.propagation.itm.cautions import OF_OPTIONS, ROUTINE, WORDS, cautions
from visada.radio.propagation.itm.climates import CLIMATES
from visada.radio.propagation.itm.geometry import effective_radius, refractivity_for
from visada.radio.propagation.itm.loss import REFRACTIVITIES, REGIONS, free_space_loss, path_loss
from visada.radio.propagation.itm.options import GROUNDS, Ground
from visada.radio.propagation.itm.profile import at_equal_steps, geometry_of
from visada.radio.propagation.itm.variability import SINGLE_MESSAGE, Statistics, statistics_of
from visada.radio.propagation.itm.wave import Wave, wave_over
from visada.radio.propagation.model import Losses, Model
from visada.radio.propagation.paths import LinkPath
from visada.radio.propagation.wedge import UNANSWERED, Wedge, WedgeLosses
from visada.units import format_length

_FREQUENCIES = (20e6, 20e9)
_HEIGHTS = (0.5, 3000.0)
_LONGEST = 3_000_000.0
#: The modes of variability in which the share of locations counts.
_BY_LOCATIONS = (3, 23)
_CLUTTER = {"clutter", "surface", "land_cover"}
_NO_ANSWER = (
    "a near horizon over ground that conducts this well, or a refractivity at the surface beyond 150 to 400, "
    "is outside its formulas: use another --ground, --n0 or --model"
)


@dataclass(frozen=True, kw_only=True)
class Itm(Model):
    """Clutter has no term in it, and adds its own diffraction loss: see `clutter`."""

    name, title = "itm", "Longley-Rice (ITM 1.2.2)"
    keeps_even_profiles = True

    time_percent: float = 50.0
    locations_percent: float = 50.0
    confidence_percent: float = 50.0
    variability: int | None = None
    climate: int = 5
    ground: Ground = GROUNDS["average"]
    n0: float = 301.0

    @property
    def mode(self) -> int:
        """Of variability: between two known places, unless a share of locations is asked for."""
        if self.variability is not None:
            return self.variability
        return 3 if "locations_percent" in self.given else 12

    @cached_property
    def wave(self) -> Wave:
        """The frequency and the ground."""
        return wave_over(self.frequency, *self.ground, self.vertical)

    @cached_property
    def statistics(self) -> Statistics:
        """The climate and the percentages."""
        percents = self.time_percent, self.locations_percent, self.confidence_percent
        return statistics_of(CLIMATES[self.climate], self.mode, percents, self.wave)

    @property
    def refractivity(self) -> tuple[float, bool]:
        """And whether it is at sea level, as N0 is, or at the surface, to bend rays as the given air does."""
        return (self.n0, True) if self.usual_air else (refractivity_for(1 / self.curvature), False)

    def check(self) -> None:
        if not _FREQUENCIES[0] <= self.frequency <= _FREQUENCIES[1]:
            other = "free-space" if self.frequency < _FREQUENCIES[0] else "diffraction"
            problem = f"the frequency is {format_frequency(self.frequency)}"
            raise self.outside(problem, "from 20 MHz to 20 GHz", other)
        checks.number("n0", self.n0, 250, 400, "N-units, the range of Longley-Rice")
        least, most = map(effective_radius, REFRACTIVITIES)
        if not (self.usual_air or 1 / most < self.curvature < 1 / least):
            problem = "this --earth and --air bend rays too much or too little"
            raise self.outside(problem, "for k from 1.13 to 1.76", "diffraction")
        if self.wave.impedance.real <= abs(self.wave.impedance.imag) * (1 + 1e-12):
            raise InputError(
                f"the ground's permittivity is {self.ground.permittivity:g}, as of air: give more"
            )
        self._warn_of_idle_options()

    def _warn_of_idle_options(self) -> None:
        if self.locations_percent != 50 and self.mode not in _BY_LOCATIONS:
            self.warn(f"ignores --locations with --variability {self.mode}: give 3 or 23")
        if self.time_percent != 50 and self.mode % 10 == SINGLE_MESSAGE:
            self.warn(f"ignores --time with --variability {self.mode}, where --confidence covers it")
        if "n0" in self.given and not self.usual_air:
            self.warn("ignores --n0 when --air or --earth says how rays bend: keep one")
        if self.given & {"sea", "coast_distance", "target_coast_distance"}:
            self.warn("knows no coasts, and has one ground for the whole path: see --ground and --climate")

    def check_height(self, role: str, height: float) -> None:
        if not _HEIGHTS[0] - 1e-6 <= height <= _HEIGHTS[1] + 1e-6:
            problem = f"the {role}'s height is {format_length(height)}"
            raise self.outside(problem, "from 0.5 to 3000 m above the ground", "diffraction")

    def check_length(self, length: float) -> None:
        if length > _LONGEST:
            raise self.outside(f"the distance is {format_length(length)}", "up to 3000 km", "diffraction")

    def link_losses(self, path: LinkPath) -> Losses:
        ground, spacing = at_equal_steps(path)
        if np.isnan(ground).any():
            return Losses(math.nan, free_space_loss(path.length, self.wave))
        heights = path.altitude - path.elevation, path.target_altitude - path.target_elevation
        near, far = (round(float(height), 9) for height in heights)
        geometry = geometry_of(ground, spacing, (near, far), *self.refractivity)
        loss = path_loss(geometry, self.wave, self.statistics)
        if math.isnan(loss.total):
            return Losses(math.nan, loss.free_space)
        flags = cautions(geometry, self.wave, self.statistics)
        clutter_db = clutter.loss_on_path(self, path)
        details = {
            "region": REGIONS[loss.region],
            "reference_db": loss.reference,
            "irregularity_m": geometry.irregularity,
            "surface_refractivity": geometry.refractivity,
            "effective_heights_m": [geometry.site.effective_height, geometry.target.effective_height],
            "horizons_m": [geometry.site.horizon, geometry.target.horizon],
            "horizon_angles_mrad": [1000 * geometry.site.angle, 1000 * geometry.target.angle],
            "clutter_db": clutter_db,
            "flags": flags,
            "cautions": _words(flags),
        }
        return Losses(loss.total + clutter_db, loss.free_space, details={"itm": details})

    def warn_of_link(self, losses: Losses) -> None:
        if math.isnan(losses.total):
            self.warn(f"has no answer for this path, since {_NO_ANSWER}")
        else:
            self._warn_of(losses.details["itm"]["flags"] & ~ROUTINE)

    def map_losses(self, wedge: Wedge) -> WedgeLosses:
        from visada.radio.propagation.itm.map_kernel import wedge_losses  # a link needs no numba

        found = wedge_losses(
            clutter.bared(wedge), self.wave, self.statistics, self.refractivity, self.curvature
        )
        if wedge.has_clutter:
            return found._replace(loss=found.loss + clutter.loss_in_wedge(self, wedge))
        return found

    def map_cautions(self, counts: Ints) -> Mapping[str, float]:
        flags, cells = np.flatnonzero(counts), counts.sum()
        shares = {bit: float(counts[flags[flags & bit > 0]].sum() / cells) for bit in (*WORDS, UNANSWERED)}
        self._warn_of(sum(bit for bit, share in shares.items() if share) & OF_OPTIONS)
        if shares[UNANSWERED]:
            self.warn(f"has no answer on {100 * shares[UNANSWERED]:.2g} % of the cells, where {_NO_ANSWER}")
        return {words: shares[bit] for bit, words in WORDS.items() if shares[bit]}

    def _warn_of(self, flags: int) -> None:
        if flags:
            self.warn(f"is less sure here: {'; '.join(_words(flags))}")

    def record(self) -> dict[str, Any]:
        record = super().record() | {"variability": self.mode, "n0": self.n0 if self.usual_air else None}
        return {name: value for name, value in record.items() if name != "ground"} | {
            "permittivity": self.ground.permittivity,
            "conductivity_s_m": self.ground.conductivity,
        }

    def caption(self) -> str:
        return f"{self.title}, {', '.join(self._shares())}"

    def describe(self) -> list[str]:
        return [
            f"{self.title} for {', '.join(self._shares())}",
            f"variability {self.mode}",
            f"{CLIMATES[self.climate].name} climate",
            "ground {:g} and {:g} S/m".format(*self.ground),
            f"N0 {self.n0:g}" if self.usual_air else "rays bent as by the air",
            *["clutter adds its diffraction loss by P.1812"] * bool(self.given & _CLUTTER),
        ]

    def _shares(self) -> list[str]:
        return [
            *[f"{self.time_percent:g} % of time"] * (self.mode % 10 != SINGLE_MESSAGE),
            *[f"{self.locations_percent:g} % of locations"] * (self.mode in _BY_LOCATIONS),
            f"{self.confidence_percent:g} % confidence",
        ]

    def explain(self, losses: Losses) -> str:
        found = losses.details["itm"]
        by = "within the smooth Earth's horizon" if found["region"] == REGIONS[0] else f"by {found['region']}"
        statistics = losses.total - losses.free_space - found["reference_db"] - found["clutter_db"]
        words = f"free space {losses.free_space:.1f} + terrain {found['reference_db']:.1f} ({by}) "
        words += f"+ diffraction by clutter {found['clutter_db']:.1f} " * bool(found["clutter_db"] >= 0.05)
        words += f"{'-' if statistics <= -0.05 else '+'} variability {abs(statistics):.1f} dB"
        return words + f" (less sure, since {' and '.join(found['cautions'])})" * bool(found["cautions"])


def _words(flags: int) -> list[str]:
    return [words for bit, words in WORDS.items() if flags & bit]
