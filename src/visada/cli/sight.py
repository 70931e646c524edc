"""``visada sight``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from visada.cli import options
from visada.cli.air_options import air_files, air_options
from visada.cli.dem_options import dem_options
from visada.cli.options import FILE, LENGTH, NUMBER, given
from visada.cli.report import Report
from visada.cli.site_options import SiteOptions, end_heights, site_options, target_options
from visada.errors import InputError

if TYPE_CHECKING:
    from visada.air.models import Air
    from visada.terrain.dem import Dem


@click.command()
@dem_options
@click.option("--profile", type=FILE, metavar="FILE", help="Or a table of distance_km and elevation_m.")
@click.option("--distance", type=LENGTH, help="Or the target's distance over a smooth sea.")
@site_options
@target_options
@click.option("--target-base", type=LENGTH, help="The height at which the target starts.  [default: 0]")
@click.option(
    "--earth",
    multiple=True,
    default=["wgs84"],
    show_default=True,
    help="wgs84, flat, or a radius (6371km). Repeat it to compare.",
)
@air_options(multiple=True)
@click.option("--angular-resolution", type=NUMBER, help="Degrees between the first rays.  [default: to suit]")
@click.option("--vertical-resolution", type=LENGTH, help="The least detail on the target.  [default: 0.05]")
@options.outputs(".png .svg .pdf .csv .kml .kmz .geojson .gpkg")
def sight(
    dem: Dem | None,
    profile: Path | None,
    distance: float | None,
    site: SiteOptions,
    target: SiteOptions,
    earth: tuple[str, ...],
    air: tuple[Air, ...],
    outputs: tuple[Path, ...],
    **settings: float | None,
) -> Report:
    """How much of one target can be seen, under one or several models.

    The eye is 1.75 m up, and the target a point on the ground, unless you give their heights or altitudes.

    \b
    Examples:
      visada sight --distance 443km --altitude 2826 --target-altitude 3880 --air none --air standard
      visada sight --dem dem.tif --site 36.485,-84.2308 --target 36.6,-84.3 --target-height 40 -o sight.png
    """
    import visada
    from visada.cli.sight_report import sight_record, sight_summary, warn_of_own_hill
    from visada.export.save import check_outputs, save_all
    from visada.export.scenes import VECTORS
    from visada.export.scenes.sight import UNPLACED

    if sum(ground is not None for ground in (dem, profile, distance)) != 1:
        raise InputError("give the ground by just one of --dem, --profile and --distance")
    placed = dem is not None or site.position is not None or target.position is not None
    check_outputs(outputs, "SightComparison", inputs=[profile, *air_files(), *(dem.files if dem else ())])
    if not placed and any(path.suffix.lower() in VECTORS for path in outputs):
        raise InputError(UNPLACED)
    if placed:
        ends, heights = [site.locate(dem), target.locate(dem)], {}
    else:
        if site.snap is not None or target.snap is not None:
            raise InputError("--snap and --target-snap look for the highest ground: give --dem too")
        ends, heights = [], end_heights(site, target)
    comparison = visada.sight(
        visada.read_profile(profile) if profile else dem,
        ends[0].site if ends else None,
        ends[1].site if ends else None,
        distance=distance,
        earth=list(earth),
        air=list(air),
        **heights,
        **given(**settings),
    )
    assert isinstance(comparison, visada.SightComparison)
    warn_of_own_hill(comparison)
    save_all(comparison, outputs, name=site.name, target_name=target.name)
    moves: dict[str, Any] = {key: value for end in ends for key, value in end.record.items()}
    return Report(
        {**sight_record(comparison), **moves, "outputs": [str(path) for path in outputs]},
        [
            *sight_summary(comparison),
            *(line for end in ends for line in end.summary),
            *options.written(outputs),
        ],
    )
