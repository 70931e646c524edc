"""A list of sites from ``.qth`` files, each with the radio that the ``.lrp`` beside it gives."""

import warnings
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from visada.errors import InputError, TableWarning
from visada.geodesy.sites import MAX_SITES, BadSite, Sites, note_of_bad
from visada.inputs.splat.lines import beside
from visada.inputs.splat.lrp import read_lrp
from visada.inputs.splat.qth import read_qth
from visada.inputs.table.columns import unique_names
from visada.inputs.table.rows import too_large

#: These belong to a station. The rest of an ``.lrp`` belongs to the model, of which a run has one.
_OF_STATION = ("frequency", "polarization", "erp_dbm", "eirp_dbm", "antenna")


def qth_files(path: Path) -> list[Path]:
    """The file if it is a ``.qth``, or those in it if it is a folder."""
    return sorted(
        each for each in (path.iterdir() if path.is_dir() else [path]) if each.suffix.lower() == ".qth"
    )


def sites_in(paths: list[Path], keys: Collection[str]) -> Sites:
    """One site for each file. `keys` are the overrides that are wanted."""
    if len(paths) > MAX_SITES:
        raise too_large(paths[0].parent, f"{MAX_SITES} sites")
    wanted = [key for key in _OF_STATION if key in keys]
    sites, overrides, bad, files, models = [], [], [], list(paths), set()
    for path in paths:
        try:
            site, parameters = read_qth(path), beside(path, ".lrp")
            lrp = read_lrp(parameters) if parameters and wanted else None
        except InputError as error:
            bad.append(BadSite(path.name, str(error)))
            continue
        sites.append(site)
        overrides.append({key: lrp.options[key] for key in wanted if key in lrp.options} if lrp else {})
        if lrp:
            files += lrp.files
            models.add(tuple(value for key, value in lrp.options.items() if key not in _OF_STATION))
    if not sites:
        raise InputError(bad[0].reason)
    if bad:
        _warn(note_of_bad(bad, len(paths)))
    if len(models) > 1:
        _warn("the .lrp files differ in ground, climate or fractions, but all sites share those of --lrp")
    names = unique_names(site.name for site in sites)
    named = (replace(site, name=name) for site, name in zip(sites, names, strict=True))
    return Sites(tuple(named), tuple(overrides), tuple(bad), tuple(files))


def warn_of_unread_lrp(path: Path) -> None:
    """SPLAT! would take its model from the ``.lrp`` beside a site's file without being told."""
    if found := next(filter(None, (beside(each, ".lrp") for each in qth_files(path))), None):
        _warn(f"the model and its parameters in {found} are not used: give --lrp {found} if they should be")


def _warn(message: str) -> None:
    warnings.warn(message, TableWarning, stacklevel=4)
