"""Warn of a checkpoint whose finished sites an earlier release worked out otherwise.

Each record has the `REVISION` that made it. Those of the first release have none.
"""

import warnings
from collections.abc import Iterable, Sequence

import numpy as np

from visada.errors import ModelWarning
from visada.geodesy import direct
from visada.geodesy.site import Site
from visada.many.running.checkpoint import Checkpoint
from visada.terrain.dem import Dem
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.sources.copernicus import Copernicus, withholds
from visada.terrain.sources.reader import open_dataset, using_gdal
from visada.terrain.sources.tile import Doubts
from visada.terrain.sources.vertical import Declarations, plainly_declared

REVISION = 2

# The tiles of one DEM are alike.
_TILES_ASKED = 8


def warn_of_corrections(store: Checkpoint, dem: Dem, sites: Sequence[Site], own: Iterable[str]) -> None:
    """`own` says what the first release did wrong in this run's analysis, and `sites` are all of its ends."""
    old = {place: record for place in store.done() if "revision" not in (record := store.record(place))}
    if not old:
        return
    faults = [*own]
    if isinstance(dem.internal.tiles, Copernicus):
        ranges = [([sites[place]], record.get("radius_m")) for place, record in old.items()]
        ranges = ranges if ranges[0][1] else [(list(sites), 0.0)]  # a link may lead to any other end
        if any(_reaches_withheld_land(*each) for each in ranges):
            faults.append("took Armenia and Azerbaijan for sea")
    elif _is_read_otherwise(dem):
        faults.append(f"mistook the unit or the direction of the heights in {dem.name}")
    if faults:
        warnings.warn(
            f"the checkpoint {store.path} has {len(old)} site{'s' * (len(old) > 1)} from an earlier Visada, "
            f"which {', and '.join(faults)}: delete it to work them out again",
            ModelWarning,
            stacklevel=5,
        )


def _reaches_withheld_land(sites: Sequence[Site], radius: float) -> bool:
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).T
    ends = direct(lat[:, None], lon[:, None], np.arange(0, 360, 90), radius)
    return withholds(ends.lat, ends.lon)


def _is_read_otherwise(dem: Dem) -> bool:
    tiles, reading = dem.internal.tiles, dem.internal.options.reading
    listed = tiles.tiles if isinstance(tiles, Mosaic) else []
    sources = [tile.source for tile in listed if tile.source and tile.driver != "HGT"]
    for source in sources[:: len(sources) // _TILES_ASKED + 1]:
        with using_gdal(source), open_dataset(source) as dataset:
            declared, (unit, sign) = Declarations(dataset, source, reading.crs), plainly_declared(dataset)
            if (declared.direction(Doubts()), declared.scale) != (sign, dataset.scales[0]):
                return True
            if not reading.z_unit and not np.isclose(declared.unit(Doubts()) or 1, unit):
                return True
    return False
