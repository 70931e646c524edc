"""Terrain-aware viewsheds and radio coverage.

The names in ``__all__`` and those of ``visada.geodesy`` are the public interface; all else is private.
Each is imported on first use, which keeps ``import visada`` and ``visada --help`` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from visada import geodesy as geodesy
    from visada.air.ducts import Duct as Duct
    from visada.air.models import Air as Air
    from visada.errors import DownloadError as DownloadError
    from visada.errors import InputError as InputError
    from visada.errors import MissingTerrainWarning as MissingTerrainWarning
    from visada.errors import ModelWarning as ModelWarning
    from visada.errors import OutputError as OutputError
    from visada.errors import SiteWarning as SiteWarning
    from visada.errors import TableWarning as TableWarning
    from visada.errors import TerrainWarning as TerrainWarning
    from visada.errors import TooLargeError as TooLargeError
    from visada.errors import VisadaError as VisadaError
    from visada.errors import VisadaWarning as VisadaWarning
    from visada.export.save import save as save
    from visada.geodesy.site import Site as Site
    from visada.geodesy.sites import BadSite as BadSite
    from visada.geodesy.sites import Sites as Sites
    from visada.inputs.air.reader import read_air as read_air
    from visada.inputs.antenna.reader import read_antenna as read_antenna
    from visada.inputs.contours import read_contours as read_contours
    from visada.inputs.profile import read_profile as read_profile
    from visada.inputs.sites.reader import read_sites as read_sites
    from visada.many.choice import Choice as Choice
    from visada.radio.antenna import Antenna as Antenna
    from visada.radio.clearance import Clearance as Clearance
    from visada.radio.clearance import Masts as Masts
    from visada.radio.coverage import Coverage as Coverage
    from visada.radio.coverage import coverage as coverage
    from visada.radio.levels import Level as Level
    from visada.radio.link import link as link
    from visada.radio.link_result import Link as Link
    from visada.radio.links import Links as Links
    from visada.radio.many import Coverages as Coverages
    from visada.radio.many import SiteCoverage as SiteCoverage
    from visada.radio.pairs import links as links
    from visada.terrain.dem import Dem as Dem
    from visada.terrain.dem import open_dem as open_dem
    from visada.terrain.placement import snap as snap
    from visada.terrain.profile import Profile as Profile
    from visada.terrain.profile import profile as profile
    from visada.visibility.contours.analysis import contours as contours
    from visada.visibility.contours.result import Contour as Contour
    from visada.visibility.contours.result import Contours as Contours
    from visada.visibility.contours.table import ContourTable as ContourTable
    from visada.visibility.horizon import Horizon as Horizon
    from visada.visibility.horizon import horizon as horizon
    from visada.visibility.many import SiteView as SiteView
    from visada.visibility.many import Viewsheds as Viewsheds
    from visada.visibility.reach import Reach as Reach
    from visada.visibility.sight.analysis import sight as sight
    from visada.visibility.sight.result import Ridge as Ridge
    from visada.visibility.sight.result import Sight as Sight
    from visada.visibility.sight.result import SightComparison as SightComparison
    from visada.visibility.viewshed import Viewshed as Viewshed
    from visada.visibility.viewshed import viewshed as viewshed

_HOMES = {
    "Air": "air.models",
    "Antenna": "radio.antenna",
    "BadSite": "geodesy.sites",
    "Choice": "many.choice",
    "Clearance": "radio.clearance",
    "Contour": "visibility.contours.result",
    "ContourTable": "visibility.contours.table",
    "Contours": "visibility.contours.result",
    "Coverage": "radio.coverage",
    "Coverages": "radio.many",
    "Dem": "terrain.dem",
    "DownloadError": "errors",
    "Duct": "air.ducts",
    "Horizon": "visibility.horizon",
    "InputError": "errors",
    "Level": "radio.levels",
    "Link": "radio.link_result",
    "Links": "radio.links",
    "Masts": "radio.clearance",
    "MissingTerrainWarning": "errors",
    "ModelWarning": "errors",
    "OutputError": "errors",
    "Profile": "terrain.profile",
    "Reach": "visibility.reach",
    "Ridge": "visibility.sight.result",
    "Sight": "visibility.sight.result",
    "SightComparison": "visibility.sight.result",
    "Site": "geodesy.site",
    "SiteCoverage": "radio.many",
    "SiteView": "visibility.many",
    "SiteWarning": "errors",
    "Sites": "geodesy.sites",
    "TableWarning": "errors",
    "TerrainWarning": "errors",
    "TooLargeError": "errors",
    "Viewshed": "visibility.viewshed",
    "Viewsheds": "visibility.many",
    "VisadaError": "errors",
    "VisadaWarning": "errors",
    "contours": "visibility.contours.analysis",
    "coverage": "radio.coverage",
    "horizon": "visibility.horizon",
    "link": "radio.link",
    "links": "radio.pairs",
    "open_dem": "terrain.dem",
    "profile": "terrain.profile",
    "read_air": "inputs.air.reader",
    "read_antenna": "inputs.antenna.reader",
    "read_contours": "inputs.contours",
    "read_profile": "inputs.profile",
    "read_sites": "inputs.sites.reader",
    "save": "export.save",
    "sight": "visibility.sight.analysis",
    "snap": "terrain.placement",
    "viewshed": "visibility.viewshed",
}

__all__ = ["geodesy", *_HOMES]


def __getattr__(name: str) -> Any:
    if name == "geodesy":
        return import_module("visada.geodesy")
    if name not in _HOMES:
        raise AttributeError(f"module 'visada' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"visada.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
