"""``--help``: the few options that a newcomer needs, and then the rest under headings."""

from collections.abc import Iterable

import click

_FIRST = {
    "viewshed": "dem site height radius target-height output",
    "total-viewshed": "dem radius height output",
    "panorama": "dem site height sector targets output",
    "sight": "dem site height target target-height output",
    "horizon": "height target-height distance output",
    "contours": "table dem site height output",
    "link": "dem site height target target-height preset frequency power sensitivity output",
    "coverage": "dem site height radius preset frequency erp level target-surroundings output",
}
#: The heading of the flags that are named under no other.
OWN = "The question"
_HEADINGS = {
    "The site and the target": "site height altitude name crs snap target target-height target-altitude "
    "target-name target-snap",
    OWN: "",
    "Power": "preset frequency power gain erp eirp losses target-gain target-losses sensitivity return-power "
    "return-sensitivity",
    "Antennas": "antenna beamwidth vertical-beamwidth bearing downtilt polarization target-antenna "
    "target-beamwidth target-vertical-beamwidth target-bearing target-downtilt",
    "Path loss": "model surroundings target-surroundings extra-loss time locations location-spread n0 sea "
    "warm-sea latitude coast-distance target-coast-distance confidence variability climate ground lrp "
    "curves haat",
    "Availability": "rain dn1 roughness",
    "Terrain": "dem profile dem-crs z-unit nodata voids water-level resolution max-memory copernicus-url",
    "Trees and buildings": "clutter surface land-cover land-cover-table clearing worldcover-url",
    "Earth and air": "earth air wavelength low-k",
    "Lists and tables": "sites targets links table unit column layer spacing choose checkpoint scheduler",
    "Output": "output json value scale colormap reach exaggeration no-screen-legend help",
}
_HEADING_OF = {name: heading for heading, names in _HEADINGS.items() for name in names.split()}


def name_of(option: click.Parameter) -> str:
    """An option's long name, without its dashes."""
    return max(option.opts, key=len).lstrip("-")


def under_headings(options: Iterable[click.Parameter]) -> dict[str, list[click.Parameter]]:
    """The options by heading, in the order in which they are shown."""
    sections: dict[str, list[click.Parameter]] = {heading: [] for heading in _HEADINGS}
    places = {name: place for place, name in enumerate(_HEADING_OF)}
    for option in sorted(options, key=lambda option: (places.get(name_of(option), 0), name_of(option))):
        sections[_HEADING_OF.get(name_of(option), OWN)].append(option)
    return {heading: members for heading, members in sections.items() if members}


class Command(click.Command):
    """A command whose help has headings."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rest = {name_of(option): option for option in self.get_params(ctx)}
        first = [rest.pop(name) for name in _FIRST.get(self.name or "", "").split()]
        for heading, options in {"To begin with": first, **under_headings(rest.values())}.items():
            if rows := [row for option in options if (row := option.get_help_record(ctx))]:
                with formatter.section(heading):
                    formatter.write_dl(rows, col_max=28)
