"""The view from a site."""

import math
import warnings
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from visada.arrays import Floats, Floats32
from visada.errors import InputError, MissingTerrainWarning, TooLargeError
from visada.geodesy import inverse
from visada.geodesy.earth import MEAN_RADIUS
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site
from visada.geodesy.sites import Sites, standing
from visada.memory import available_memory, format_bytes
from visada.terrain.dem import Dem
from visada.terrain.mosaic.mosaic import Mosaic
from visada.visibility.panorama.frame import Frame, azimuths_of, frame_round
from visada.visibility.panorama.options import PanoramaOptions
from visada.visibility.panorama.result import Panorama, PanoramaInternals, PanoramaTarget
from visada.visibility.viewpoint import Viewpoint, look_out, mending
from visada.workers import Progress, run_chunks, stage

if TYPE_CHECKING:
    from visada.visibility.panorama.kernels import Bundle
    from visada.visibility.panorama.rays import Eye, Skyline, Spokes

_BYTES_PER_CELL = 5
#: A pixel's distance, and room to shade it and write it out.
_BYTES_PER_PIXEL = 8
_AZIMUTHS_PER_CHUNK = 128
_AZIMUTHS_TO_FRAME = 720
#: The picture reaches down to ground at about this share of the skyline's distance.
_FOREGROUND = 1 / 6
#: And by up to this many degrees under the skyline for a structure.
_UNDER_THE_SKYLINE = 8.0


def panorama(
    dem: Dem, site: Site, targets: Sites | None, options: PanoramaOptions, progress: Progress | None = None
) -> Panorama:
    """Find the targets, frame them and a rough skyline, and send a ray through each pixel."""
    swept = options.sector or Sector(0.0, 360.0)
    azimuths = azimuths_of(swept, options.angular_resolution)
    if targets is None:
        for name in sorted(options.given.keys() & {"target_height", "target_snap"}):
            raise InputError(f"--{name.replace('_', '-')} is for targets: give --targets, or leave it out")
    viewpoint = look_out(dem, site, options.radius, options, _BYTES_PER_CELL, stage(progress, 0, 0.15))
    viewpoint, sees_all = _to_the_horizon(viewpoint, targets, options)
    # Here, so that bad input is refused without the wait for numba.
    from visada.visibility.panorama.rays import Eye, Spokes

    eye, spokes = Eye(viewpoint, options, sees_all=sees_all), Spokes(viewpoint, swept)
    found = _find(eye, targets, swept, options, stage(progress, 0.15, 0.3))
    some = azimuths[:: math.ceil(len(azimuths) / _AZIMUTHS_TO_FRAME)]
    parts = run_chunks(lambda part: _skyline(eye, spokes, some[part]), _chunks(some))
    angle, distance, *_ = map(np.concatenate, zip(*parts, strict=True))
    if np.isnan(angle).all():
        raise InputError("there is no terrain in view: turn the --sector toward the DEM, or give --voids sea")
    wanted = _angles_of(found, float(np.nanmin(angle)))
    foreground = _foreground(eye, spokes, azimuths, _FOREGROUND * float(np.nanmedian(distance)))
    frame = frame_round(np.append(angle, wanted), foreground, swept.width, options)
    image, (angle, distance, elevation, cut_short) = _sweep(
        eye, spokes, azimuths, frame, stage(progress, 0.3, 1)
    )
    if options.vertical_sector is None and np.nanmax(angle) > frame.high:  # a spire between those azimuths
        frame = frame_round(np.append(angle, wanted), foreground, swept.width, options)
        del image
        image, _ = _sweep(eye, spokes, azimuths, frame, stage(progress, 1, 1))
    placed, radius = viewpoint.placed, options.radius or viewpoint.extent
    return Panorama(
        *(azimuths % 360, angle, distance, elevation, cut_short, image, found),
        *(placed.site, placed.altitude, radius, options.sector, options.earth, options.air),
        PanoramaInternals(viewpoint, frame, swept, targets),
    )


def _chunks(azimuths: Floats) -> list[slice]:
    """A chunk shares one fan of rays, so it spans only a few degrees."""
    size = int(np.clip(5 / (azimuths[1] - azimuths[0]), 1, _AZIMUTHS_PER_CHUNK))
    return [slice(first, first + size) for first in range(0, len(azimuths), size)]


def _to_the_horizon(
    viewpoint: Viewpoint, targets: Sites | None, options: PanoramaOptions
) -> tuple[Viewpoint, bool]:
    """Go on past the DEM's edge, to far targets and over any sea. Also tells whether nothing lies beyond."""
    terrain, site = viewpoint.terrain, viewpoint.placed.site
    tiles = terrain.dem.internal.tiles
    if not isinstance(tiles, Mosaic):
        return viewpoint, False
    if terrain.radius < 0.999 * inverse(site.lat, site.lon, *tiles.rim).distance.max():
        return viewpoint, False
    # No ordinary air takes the horizon half as far again as it is without any.
    horizon = 1.5 * math.sqrt(2 * MEAN_RADIUS * max(viewpoint.eye - np.nan_to_num(terrain.beyond), 1))
    wanted = [viewpoint.extent, 0.0 if math.isnan(terrain.beyond) else horizon]
    if targets:
        lat, lon = np.array([(target.lat, target.lon) for target in targets]).T
        away = inverse(site.lat, site.lon, lat, lon).distance
        wanted.append(1.01 * away[away < 1e6].max(initial=0))
    extent = options.radius or max(wanted)
    sees_all = not math.isnan(terrain.beyond) and extent >= horizon and options.earth.mean_curvature > 0
    return replace(viewpoint, extent=float(extent)), sees_all


def _find(
    eye: "Eye", targets: Sites | None, swept: Sector, options: PanoramaOptions, progress: Progress | None
) -> tuple[PanoramaTarget, ...]:
    from visada.visibility.panorama.targets import find_target

    found = []
    for target in targets or ():
        found.append(find_target(eye, standing(target, options.target_height), swept, options.target_snap))
        if progress:
            progress(len(found) / len(targets or ()))
    if doubtful := [target.name for target in found if target.visibility == "unknown"]:
        which = f"{len(doubtful)} targets, such as {doubtful[0]!r}," if doubtful[1:] else repr(doubtful[0])
        message = f"missing terrain leaves {which} in doubt: {mending(eye.viewpoint.terrain.dem)}"
        warnings.warn(message, MissingTerrainWarning, stacklevel=4)
    return tuple(found)


def _angles_of(targets: tuple[PanoramaTarget, ...], lowest_skyline: float) -> list[float]:
    """What the picture must hold. Knolls and the feet of near masts are not worth their room."""
    return [
        max(end, lowest_skyline - (_UNDER_THE_SKYLINE if target.height else 0))
        for target in targets
        for span in target.spans
        for end in span
    ]


def _skyline(eye: "Eye", spokes: "Spokes", azimuths: Floats, within: float = math.inf) -> "Skyline":
    return eye.look(azimuths, spokes.toward(azimuths), within=within)


def _foreground(eye: "Eye", spokes: "Spokes", azimuths: Floats, near: float) -> float:
    """The angle under which most of the view is nearer than `near`."""
    angles = _skyline(eye, spokes, azimuths[:: math.ceil(len(azimuths) / 72)], near).angle
    return math.inf if np.isnan(angles).all() else float(np.nanpercentile(angles, 40))


def _check_fits(viewpoint: Viewpoint, columns: int, rows: int) -> None:
    terrain, need = viewpoint.terrain, columns * rows * _BYTES_PER_PIXEL
    given = terrain.dem.internal.options.max_memory
    limit = given - terrain.elevation.nbytes if given else available_memory()
    if need > limit:
        raise TooLargeError(
            f"a picture of {columns} × {rows} rays needs {format_bytes(need)}, but "
            f"{'--max-memory leaves' if given else 'the available memory is'} {format_bytes(limit)}: "
            "give a coarser --angular-resolution"
        )


def _sweep(
    eye: "Eye", spokes: "Spokes", azimuths: Floats, frame: Frame, progress: Progress | None
) -> tuple[Floats32, "Skyline"]:
    """The image and the skyline, from one pass over the terrain."""
    from visada.visibility.panorama.rays import Skyline, bundle_of

    count, chunks = len(azimuths), _chunks(azimuths)
    _check_fits(eye.viewpoint, count, frame.rows)
    hits = np.empty((count, frame.rows), np.float32)
    skyline = Skyline(np.empty(count), np.empty(count), np.empty(count), np.empty(count, bool))

    def look(bundle: "Bundle", part: slice) -> None:
        seen = eye.look(azimuths[part], spokes.toward(azimuths[part]), bundle, hits[part])
        for whole, found in zip(skyline, seen, strict=True):
            whole[part] = found

    fans, done = [eye.fans.toward(azimuths[part].mean()) for part in chunks], 0
    for fan in {id(each): each for each in fans}.values():  # in turn, since each bundle is large
        own = [part for part, its in zip(chunks, fans, strict=True) if its is fan]
        work = partial(look, bundle_of(fan, np.tan(np.radians(frame.angles))))
        run_chunks(work, own, stage(progress, done / len(chunks), (done + len(own)) / len(chunks)))
        done += len(own)
    return hits.T[::-1], skyline
