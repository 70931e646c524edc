"""``visada link``."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from visada.cli import options
from visada.cli.air_options import air_record
from visada.cli.dem_options import dem_options, dem_record, dem_summary
from visada.cli.link_summary import link_summary, links_summary
from visada.cli.many_links import pairs_of_sites
from visada.cli.many_report import bad_lines, bad_records
from visada.cli.radio_options import radio_files, radio_options
from visada.cli.report import Report, progress
from visada.cli.site_options import SiteOptions, end_heights, site_options, target_options
from visada.cli.sites_options import ManyOptions, sites_options
from visada.errors import InputError, TableWarning

if TYPE_CHECKING:
    from visada.many.links import Links
    from visada.terrain.dem import Dem

_LENGTH = options.LENGTH


def _parse_k(text: str) -> float:
    from visada.air.models import as_air
    from visada.radio.settings import k_of

    return k_of(as_air(f"k={text}"))


@click.command(short_help="Work out a radio link: clearance, path loss and margin.")
@dem_options
@click.option(
    "--profile", type=options.FILE, help="In place of a DEM: distance_km,elevation_m[,clutter_m,zone]."
)
@site_options
@target_options
@sites_options(choose=False)
@click.option("--links", type=options.FILE, help="A table of links, each with the positions of its two ends.")
@radio_options
@click.option(
    "--low-k", type=options.Parsed("k", _parse_k), help="Check clearance at this k too.  [default: 2/3]"
)
@click.option(
    "--latitude", type=options.NUMBER, help="Of the middle of a --profile, for p1812.  [default: 45]"
)
@click.option(
    "--coast-distance", type=_LENGTH, help="From the site, for p1812.  [default: to any sea on the path]"
)
@click.option("--target-coast-distance", type=_LENGTH, help="From the target likewise.")
@options.outputs(".png .svg .pdf .kml .kmz .geojson .gpkg .csv")
def link(
    dem: Dem | None,
    profile: Path | None,
    site: SiteOptions,
    target: SiteOptions,
    many: ManyOptions | None,
    links: Path | None,
    radio: dict[str, Any],
    outputs: tuple[Path, ...],
    **asked: Any,
) -> Report:
    """Work out whether a radio link will work, and how tall its masts must be. They are 10 m unless given.

    \b
    visada link --dem dem.tif --site 36.485,-84.2308 --target 36.6,-84.15 --preset lora868 -o link.png
    """
    if (dem is None) == (profile is None):
        raise InputError(
            "give the terrain either as --dem or as --profile" + ", not both" * (dem is not None)
        )
    inputs = [profile, links, *radio_files(radio), *(dem.files if dem else ())]
    keywords = radio | options.given(**asked)
    if many:
        if dem is None or links:
            raise InputError(
                f"--sites makes its own links on a --dem: leave out {'--links' if links else '--profile'}"
            )
        report = links_report(
            dem, pairs_of_sites(dem, many, site, target, keywords, outputs, inputs), outputs
        )
        many.tidy(outputs)
        return report
    if links is None:
        return _one_link(dem, profile, site, target, keywords, outputs, inputs)
    if dem is None:
        raise InputError("--links needs terrain under every link: give --dem in place of --profile")
    return _table_of_links(dem, links, site, target, keywords, outputs, inputs)


def _one_link(
    dem: Dem | None,
    profile: Path | None,
    site: SiteOptions,
    target: SiteOptions,
    keywords: dict[str, Any],
    outputs: tuple[Path, ...],
    inputs: list[Path | None],
) -> Report:
    from visada.api.link import link
    from visada.export.save import check_outputs, save_all
    from visada.export.scenes import VECTORS
    from visada.export.scenes.link import check_placed
    from visada.inputs.profile import read_profile
    from visada.radio.records import clearance_record, end_record, link_record, settings_record

    check_outputs(outputs, "Link", inputs=inputs)
    ends = [end.locate(dem) if dem or end.position or end.snap else None for end in (site, target)]
    terrain: Any = read_profile(profile) if profile else dem
    near, far = (end.site if end else None for end in ends)
    result = link(terrain, near, far, **end_heights(site, target), **keywords)
    if any(path.suffix.lower() in VECTORS for path in outputs):
        check_placed(result)
    save_all(result, outputs, progress=progress("Writing"))
    record = link_record(result) | clearance_record(result, result.clearance)
    record["low_k"] = clearance_record(result, result.low_k_clearance)
    record |= end_record(result.site) | end_record(result.target, "target_")
    record |= settings_record(result.internal.settings) | air_record(result.internal.settings.air)
    record |= (
        dem_record(dem, result.profile)
        if dem
        else {"profile": str(profile), "latitude_deg": result.internal.latitude}
    )
    source = (
        dem_summary(dem, result.profile)
        if dem
        else [f"Terrain: {profile}, at latitude {result.internal.latitude:.4g}°"]
    )
    summary = link_summary(result) + source
    for end in filter(None, ends):
        record, summary = record | end.record, summary + end.summary
    return Report(record | {"outputs": list(map(str, outputs))}, [*summary, *options.written(outputs)])


def _table_of_links(
    dem: Dem,
    path: Path,
    site: SiteOptions,
    target: SiteOptions,
    keywords: dict[str, Any],
    outputs: tuple[Path, ...],
    inputs: list[Path | None],
) -> Report:
    from visada.export.save import check_outputs
    from visada.inputs.links import read_links
    from visada.many.links import run_links
    from visada.radio.link.options import LinkOptions

    unusable = {"--target": target.position, "--crs": site.crs, "--target-snap": target.snap}
    for flag, value in (unusable | ({} if site.position else {"--snap": site.snap})).items():
        if value is not None:
            raise InputError(f"--links takes its positions from the table, as they are: leave out {flag}")
    table = read_links(path, site.locate(dem).site if site.position else None)
    check_outputs(outputs, "Links", inputs=[*inputs, *table.files])
    return links_report(
        dem,
        run_links(
            dem, table.requests, LinkOptions.of(**keywords, **end_heights(site, target)), progress("Links")
        ),
        outputs,
    )


def links_report(dem: Dem, result: Links, outputs: tuple[Path, ...]) -> Report:
    """Write many links and report them. The exit code is 2 if any could not be worked out."""
    from visada.export.save import save_all

    save_all(result, outputs, progress=progress("Writing"))
    if failed := [row for row in result.records if row["error"]]:
        example = f"such as {failed[0]['link']!r}: {failed[0]['error']}"
        warnings.warn(
            f"{len(failed)} of {len(result.records)} links failed, {example}", TableWarning, stacklevel=1
        )
    record = {
        "links": result.records,
        "failed": len(failed),
        "bad_sites": bad_records(result.bad),
        **dem_record(dem),
        "outputs": list(map(str, outputs)),
    }
    summary = [
        *links_summary(result, complete=not outputs),
        *bad_lines(result.bad),
        *dem_summary(dem),
        *options.written(outputs),
    ]
    return Report(record, summary, 2 if failed or result.bad else 0)
