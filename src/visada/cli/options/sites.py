"""``--sites`` and the options that go with it."""

from __future__ import annotations

import os
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

import visada
from visada.cli import options
from visada.cli.ending import finish, reads
from visada.cli.invoke import Reply, progress
from visada.cli.options import FILE, LENGTH, flag, group
from visada.cli.options.site import SiteOptions
from visada.cli.options.table import picks
from visada.errors import InputError


@dataclass(frozen=True)
class ManyOptions:
    """What the user typed about many sites."""

    sites: Path
    spacing: float | None
    checkpoint: Path | None
    scheduler: str | None
    choose: int | None = None

    def read(
        self, dem: visada.Dem, typed: SiteOptions, columns: Collection[str] | None = None
    ) -> visada.Sites:
        """The file's sites, with --height or --altitude where they have neither, and snapped if asked."""
        from visada.many.standing import sites_on

        for name, value in {"--site": typed.position, "--name": typed.name}.items():
            if value is not None:
                raise InputError(f"--sites gives the positions and the names: leave out {name}")
        sites = visada.read_sites(
            self.sites, crs=typed.crs, columns=columns, spacing=self.spacing, **picks("sites")
        )
        reads(*sites.files)
        sites = sites_on(dem, sites, typed.height, typed.altitude)
        return sites if typed.snap is None else snapped(dem, sites, typed.snap)

    def running(self, outputs: Sequence[Path], label: str) -> dict[str, Any]:
        """The library's keywords for how to run."""
        checkpoint = self.checkpoint or _beside(outputs)
        if checkpoint and checkpoint.expanduser().resolve() in (
            path.expanduser().resolve() for path in outputs
        ):
            raise InputError(f"the checkpoint {checkpoint} is also an output: give it another name")
        chosen = options.given(choose=self.choose)
        return {**chosen, "checkpoint": checkpoint, "scheduler": self.scheduler, "progress": progress(label)}

    def check_fits(
        self, dem: visada.Dem, sites: visada.Sites, asked: Mapping[str, Any], outputs: Sequence[Path]
    ) -> None:
        """Refuse a raster that is too large, unless sites are to be chosen: those few may yet fit."""
        from visada.many.running.notes import collected
        from visada.report.parts.many import check_raster_fits
        from visada.terrain.clutter.options import ClutterOptions

        if self.choose:
            return
        with collected():  # the run gives its own
            clutter = ClutterOptions.of(**{name: asked.get(name) for name in ClutterOptions.rules()}).clutter
        # A run that resumes may have been begun on the DEM's own grid.
        resumes = (kept := self.checkpoint or _beside(outputs)) and os.path.exists(kept)  # noqa: PTH110 (never raises)
        check_raster_fits(dem, sites, asked["radius"], None if resumes else clutter, outputs)

    def finish_map(
        self,
        result: visada.Viewsheds | visada.Coverages,
        outputs: Sequence[Path],
        typed: SiteOptions,
        **display: Any,
    ) -> Reply:
        """End as any command does, and then let go of the checkpoint."""
        reply = finish(result, outputs, wording={"snap": typed.snap}, **display)
        result.internal.run.store.close()
        self.tidy(outputs)
        return reply

    def tidy(self, outputs: Sequence[Path]) -> None:
        """Remove the checkpoint once the outputs are written, unless the user named it."""
        if not self.checkpoint and (path := _beside(outputs)):
            path.expanduser().unlink(missing_ok=True)


def _beside(outputs: Iterable[Path]) -> Path | None:
    return next((path.with_name(f"{path.name}.checkpoint") for path in outputs), None)


def read_targets(path: Path, crs: Any, spacing: float | None) -> visada.Sites:
    """The list of ``--targets``."""
    from visada.api.given import TARGET_COLUMNS
    from visada.inputs.table.titles import PICK_PREFIX

    before = PICK_PREFIX.set("targets:")
    try:
        targets = visada.read_sites(
            path, crs=crs, columns=TARGET_COLUMNS, spacing=spacing, **picks("targets")
        )
    finally:
        PICK_PREFIX.reset(before)
    reads(*targets.files)
    return targets


@contextmanager
def sharing_spacing() -> Iterator[None]:
    """While two lists are read, --spacing is said to be idle only if neither has lines."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    said = [each.message for each in caught]
    idle = [each for each in said if str(each).endswith("--spacing changes nothing") and ";" not in str(each)]
    for message in said:
        if idle != [message]:
            warnings.warn(message, stacklevel=1)


def snapped(dem: visada.Dem, sites: visada.Sites, distance: float) -> visada.Sites:
    """The sites, each on the highest ground within a distance."""
    moved, report = [], progress("Snapping")
    for site in sites:
        moved.append(visada.snap(dem, site, distance))
        report(len(moved) / len(sites))
    return replace(sites, members=tuple(moved))


def _read(**typed: Any) -> dict[str, Any]:
    for_targets = ["spacing"] * bool(click.get_current_context().params.get("targets"))
    idle = [name for name in options.given(**typed) if name not in for_targets]
    if typed["sites"] is None and idle:
        raise InputError(f"--{idle[0]} is for many sites: give --sites FILE, or leave it out")
    return {"many": None if typed["sites"] is None else ManyOptions(**typed)}


spacing_option = flag(
    "--spacing",
    LENGTH,
    "The step along the lines and outlines of a list.  [default: 100, if it has no points]",
)


def sites_options(*, choose: bool = True) -> options.Decorator:
    """Add the options, and pass the command one argument `many`: a `ManyOptions`, or None without --sites."""
    pick = flag("--choose", int, "Pick the N sites that together cover the most, and map those.", metavar="N")
    return group(
        _read,
        flag(
            "--sites",
            FILE,
            "Many sites in place of --site: a table, KML, GPX or a GIS layer.",
            metavar="FILE",
        ),
        spacing_option,
        *[pick] * choose,
        flag(
            "--checkpoint",
            FILE,
            "Keep the work on --sites here, to resume or reuse.  [default: beside the output]",
            metavar="FILE",
        ),
        flag(
            "--scheduler",
            "ADDRESS",
            "Work out --sites on this Dask cluster, as tcp://HOST:8786.  [default: local threads]",
        ),
    )
