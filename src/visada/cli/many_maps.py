"""``visada viewshed --sites`` and ``visada coverage --sites``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from visada.cli.air_options import air_files, air_record, air_summary
from visada.cli.many_report import many_report
from visada.cli.radio_options import radio_files
from visada.cli.radio_summary import settings_summary
from visada.cli.report import Report, progress
from visada.cli.site_options import SiteOptions
from visada.cli.sites_options import ManyOptions
from visada.errors import InputError
from visada.units import format_area, format_length

if TYPE_CHECKING:
    from visada.geodesy.sites import Sites
    from visada.many.coverages import Coverages
    from visada.many.viewsheds import Viewsheds
    from visada.terrain.dem import Dem

_WITH_RASTER = (".tif", ".tiff", ".kmz", ".png", ".svg", ".pdf")


def many_viewsheds(
    dem: Dem,
    many: ManyOptions,
    site: SiteOptions,
    keywords: dict[str, Any],
    outputs: Sequence[Path],
    value: str | None,
) -> Report:
    """Run and report the viewsheds of a file's sites."""
    from visada.api.viewshed import viewshed
    from visada.export.save import check_outputs, save_all
    from visada.many.viewsheds import OVERRIDES

    if value == "needed-height":
        raise InputError("--value needed-height is for one site: with --sites, a raster holds the count")
    sites = many.read(dem, site, OVERRIDES)
    check_outputs(outputs, "Viewsheds", inputs=[*dem.files, *air_files(), *sites.files], value=value)
    _check_raster_fits(dem, sites, keywords.get("radius"), outputs, many)
    views = viewshed(dem, sites, **keywords, **many.running(outputs, "Viewsheds"))
    save_all(views, outputs, value=value, progress=progress("Writing"))
    areas = ("visible_area_km2", "unknown_area_km2", "computed_area_km2")
    record = (
        {name: getattr(views, name) for name in areas} | {"earth": views.earth.name} | air_record(views.air)
    )
    model = [
        f"Target: {_target(views)}",
        f"Model: Earth {views.earth.name}, air {views.air.name}",
        *air_summary(views.air),
    ]
    columns = {"visible_area_km2": "visible"}
    return many_report(views, many, site, outputs, record, _seen(views), columns, model)


def _seen(views: Viewsheds) -> list[str]:
    lines = [f"Visible: {_share(views.visible_area_km2, views.computed_area_km2)}"]
    if views.unknown_area_km2:
        lines.append(f"Unknown: {format_area(views.unknown_area_km2)} more, unless missing terrain hides it")
    return lines


def _target(views: Viewsheds) -> str:
    height = views.internal.options.target_height
    target = f"{format_length(height)} above the ground" if height else "the ground itself"
    return target + _unless(views.internal.run.sites, ["target_height"])


def _unless(sites: Sites, keys: Sequence[str]) -> str:
    return ", unless a site says otherwise" * any(key in each for each in sites.overrides for key in keys)


def _share(area: float, whole: float) -> str:
    percent = 100 * area / (whole or 1)
    return f"{format_area(area)}, {percent:.1f} % of the {format_area(whole)} of terrain in range"


def many_coverages(
    dem: Dem,
    many: ManyOptions,
    site: SiteOptions,
    keywords: dict[str, Any],
    outputs: Sequence[Path],
    display: Mapping[str, Any],
) -> Report:
    """Run and report the coverages of a file's sites. `display` holds the keywords of `save`."""
    from visada.api.coverage import coverage
    from visada.export.save import check_outputs, save_all
    from visada.export.scenes.coverage import check_display
    from visada.many.radio import in_common
    from visada.radio.coverage.analysis import settings_and_levels
    from visada.radio.coverage.options import CoverageOptions
    from visada.radio.records import settings_record

    sites = many.read(dem, site)
    inputs = [*dem.files, *radio_files(keywords), *sites.files]
    check_outputs(outputs, "Coverages", inputs=inputs, value=display["value"])
    not_tables = [path for path in outputs if path.suffix.lower() != ".csv"]
    check_display(
        display["scale"],
        display["colormap"],
        not_tables,
        bool(in_common(settings_and_levels, sites, CoverageOptions.of(**keywords))[1]),
    )
    _check_raster_fits(dem, sites, keywords.get("radius"), outputs, many)
    result = coverage(dem, sites, **keywords, **many.running(outputs, "Coverages"))
    save_all(result, outputs, **display, progress=progress("Writing"))
    settings = result.internal.settings
    record = {
        "levels": [vars(level) for level in result.levels],
        "computed_area_km2": result.computed_area_km2,
        "unknown_area_km2": result.unknown_area_km2,
        **settings_record(settings),
        **air_record(settings.air),
    }
    model = settings_summary(settings, default_bearing="facing north", has_levels=True)
    own = sorted({key for each in sites.overrides for key in each})
    model += [f"Sites with their own values keep them: {', '.join(own)}"] * bool(own)
    columns = {"served_area_km2": "served"} if result.levels else {}
    columns["strongest_area_km2"] = "strongest on"
    return many_report(result, many, site, outputs, record, _served(result), columns, model)


def _served(result: Coverages) -> list[str]:
    computed = result.computed_area_km2
    lines = [f"Served at {level.name}: {_share(level.area_km2, computed)}" for level in result.levels]
    if result.unknown_area_km2:
        lines.append(
            f"Unknown: some site's signal on {format_area(result.unknown_area_km2)}, for missing terrain"
        )
    if result.levels:
        return [
            *lines,
            "These are predictions, not official contours: ANATEL and the FCC prescribe other curves.",
        ]
    return [f"Mapped {format_area(computed)} of terrain", *lines, "Give --level for the area served."]


def _check_raster_fits(
    dem: Dem, sites: Sites, radius: float | None, outputs: Sequence[Path], many: ManyOptions
) -> None:
    """Refuse now a raster that would be refused after the long work. A few chosen sites may yet fit."""
    from visada.many.maps.common_grid import common_grid_for
    from visada.many.maps.footprint import check_map_fits, footprint

    if not many.choose and any(path.suffix.lower() in _WITH_RASTER for path in outputs):
        check_map_fits(dem, footprint(dem, common_grid_for(dem, sites), sites, radius).shape)
