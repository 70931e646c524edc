"""``visada link --sites``."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from visada.cli.site_options import SiteOptions
from visada.cli.sites_options import ManyOptions
from visada.errors import InputError

if TYPE_CHECKING:
    from visada.many.links import Links
    from visada.terrain.dem import Dem


def pairs_of_sites(
    dem: Dem,
    many: ManyOptions,
    site: SiteOptions,
    target: SiteOptions,
    keywords: dict[str, Any],
    outputs: Sequence[Path],
    inputs: Sequence[Path | None],
) -> Links:
    """The links between every pair of a file's sites, or from each to --target."""
    from visada.api.link import links
    from visada.export.save import check_outputs
    from visada.inputs.sites.columns import OVERRIDE_NAMES
    from visada.many.pairs import NOT_OF_LINKS

    for name in ("height", "altitude", "name", "snap"):
        if target.position is None and getattr(target, name) is not None:
            raise InputError(
                f"each of --sites is both ends of links: give --target, or leave out --target-{name}"
            )
    sites = many.read(dem, site, [key for key in OVERRIDE_NAMES if key not in NOT_OF_LINKS])
    check_outputs(outputs, "Links", inputs=[*inputs, *sites.files])
    receiver = None if target.position is None else target.locate(dem).site
    return links(dem, sites, receiver, **keywords, **many.running(outputs, "Links"))
