"""``visada horizon``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from visada.cli import options
from visada.cli.air_options import air_files, air_options, air_record, air_summary
from visada.cli.options import LENGTH
from visada.cli.report import Report

if TYPE_CHECKING:
    from visada.air.models import Air


@click.command()
@click.option("--height", type=LENGTH, help="The eye's height above the sea.  [default: 1.75]")
@click.option("--altitude", type=LENGTH, help="The same, by its other name.")
@click.option("--target-height", type=LENGTH, help="A target's height, for the greatest range to it.")
@click.option("--target-altitude", type=LENGTH, help="The same, by its other name.")
@click.option("--distance", type=LENGTH, help="Where the hidden height is wanted.")
@options.earth
@air_options()
@options.outputs(".png .svg .pdf .csv (hidden height against distance)")
def horizon(earth: str, air: Air, outputs: tuple[Path, ...], **lengths: float | None) -> Report:
    """Horizon distance, greatest range and hidden height over a smooth Earth.

    \b
    Example:
      visada horizon --altitude 2826 --target-altitude 3880 --distance 443km --air standard -o hidden.png
    """
    import visada
    from visada.export.save import check_outputs, save_all
    from visada.visibility.horizon_words import sentences, setting

    check_outputs(outputs, "Horizon", inputs=air_files())
    result = visada.horizon(earth=earth, air=air, **options.given(**lengths))
    save_all(result, outputs)
    record = {
        "horizon_distance_m": result.horizon_distance,
        "dip_deg": result.dip,
        "max_distance_m": result.max_distance,
        "max_line_of_sight_m": result.max_line_of_sight,
        "hidden_height_m": result.hidden_height,
        "altitude_m": result.altitude,
        "target_altitude_m": result.target_altitude,
        "distance_m": result.distance,
        "earth": result.earth.name,
        **air_record(air),
        "outputs": [str(path) for path in outputs],
    }
    summary = [*sentences(result), setting(result), *air_summary(air)]
    return Report(record, summary + options.written(outputs))
