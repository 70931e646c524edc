"""``plugin``: what the QGIS plugin asks of its engine besides the analyses. It is private."""

import click

from visada.cli.plugin_commands.fields import columns, presets, sites
from visada.cli.plugin_commands.places import from_dem, position, reproject, to_dem

plugin = click.Group("plugin", [columns, from_dem, position, presets, reproject, sites, to_dem], hidden=True)
