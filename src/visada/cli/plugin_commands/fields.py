"""What presets and the columns of a point layer say, as options of the command line."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

import visada
from visada.cli.invoke import Reply
from visada.cli.options import FILE, LENGTH

#: A "mast" is a site of which only the height counts.
_ROLE = click.Choice(["site", "target", "mast"])
_OF_AN_END = ("height", "altitude")


def _flags(command: str) -> dict[str, str]:
    """A command's options without their dashes, by the library's keyword."""
    group = click.get_current_context().find_root().command
    assert isinstance(group, click.Group)
    return {str(each.name): each.opts[-1].removeprefix("--") for each in group.commands[command].params}


def _overrides(command: str, role: str, only: Sequence[str]) -> dict[str, str]:
    """The option that each column of an end gives, besides its height. `only` has the flags that count."""
    from visada.inputs.sites.columns import OVERRIDE_NAMES, OVERRIDES

    flags = {key: flag for key, flag in _flags(command).items() if flag in only or not only}
    if role == "site":
        keys = [key for key in OVERRIDE_NAMES if command != "link" or OVERRIDES[key].links]
        return {key: flags[key] for key in keys if key in flags}
    return {"gain_dbi": "target-gain"} if role == "target" and "target_gain_dbi" in flags else {}


@click.command()
@click.argument("command")
@click.argument("role", type=_ROLE)
@click.argument("table")
@click.argument("only", nargs=-1)
def columns(command: str, role: str, table: str, only: Sequence[str]) -> Reply:
    """What each column is read as, names first. The table is JSON: the titles, and then some rows."""
    from visada.inputs.sites.names import NAMES_OF_NAMES, site_names
    from visada.inputs.table.reader import Rows, read_table

    titles, *rows = json.loads(table)
    read = read_table(Rows(Path("layer"), titles, rows), site_names(shortened=True)).columns if titles else []
    meanings = dict.fromkeys(NAMES_OF_NAMES, "name") | {key: key for key in _OF_AN_END}
    for key, flag in _overrides(command, role, only).items():
        meanings |= dict.fromkeys((key, f"{key}_from", f"{key}_to"), flag)
    found = {titles[each.index]: meanings[key] for key in meanings for each in read if each.key == key}
    return Reply({"columns": found}, [])


@click.command()
@click.argument("command")
@click.argument("role", type=_ROLE)
@click.argument("file", type=FILE)
@click.argument("only", nargs=-1)
@click.option("--spacing", type=LENGTH)
def sites(command: str, role: str, file: Path, only: Sequence[str], spacing: float | None) -> Reply:
    """Each site, with its feature's name and the options that its columns give. An empty text clears one."""
    from visada.radio.options import displaced_by

    flags, overrides = _flags(command), _overrides(command, role, only)
    listed = visada.read_sites(file, columns=list(overrides), spacing=spacing)
    prefix, found = "target-" * (role == "target"), []
    for site, own, row in zip(listed, listed.overrides, listed.attributes, strict=True):
        texts = {flags[key]: "" for key in displaced_by(own) if key in flags}
        texts |= {overrides[key]: _as_typed(key, value) for key, value in own.items()}
        if site.height is not None or site.altitude is not None:
            texts |= {prefix + key: _as_typed(key, getattr(site, key)) for key in _OF_AN_END}
        place = {"name": site.name, "feature": str(row["name"]), "position": (site.lat, site.lon)}
        found.append(place | {"options": texts})
    return Reply({"sites": found, "errors": {bad.name: bad.reason for bad in listed.bad}}, [])


def _as_typed(key: str, value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, tuple):
        return ":".join(f"{end:.12g}" for end in value)
    if isinstance(value, visada.Antenna):
        return str(value.files[0])
    unit = "Hz" if key == "frequency" else {"dbm": "dBm", "dbi": "dBi"}.get(key.rpartition("_")[2], "")
    return f"{float(value)!r}{unit}"


@click.command()
def presets() -> Reply:
    """Each preset's values, in the library's units, and those that each option puts out of use."""
    from visada.radio.equipment.presets import PRESETS
    from visada.radio.settings import left_out_of_preset

    flags = _flags("link") | _flags("coverage")
    values = {name: {flags[key]: each[key] for key in each if key in flags} for name, each in PRESETS.items()}
    displaces = {
        flag: [flags[other] for other in left_out_of_preset({key: None}) if other in flags]
        for key, flag in flags.items()
    }
    return Reply({"values": values, "displaces": displaces}, [])
