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
    from visada.api.contours import contours as contours
    from visada.api.coverage import coverage as coverage
    from visada.api.link import link as link
    from visada.api.link import links as links
    from visada.api.sight import horizon as horizon
    from visada.api.sight import sight as sight
    from visada.api.viewshed import viewshed as viewshed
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
    from visada.many.coverages import Coverages as Coverages
    from visada.many.coverages import SiteCoverage as SiteCoverage
    from visada.many.links import Links as Links
    from visada.many.maps.choice import Choice as Choice
    from visada.many.viewsheds import SiteView as SiteView
    from visada.many.viewsheds import Viewsheds as Viewsheds
    from visada.radio.coverage.levels import Level as Level
    from visada.radio.coverage.result import Coverage as Coverage
    from visada.radio.equipment.antenna import Antenna as Antenna
    from visada.radio.link.clearance import Clearance as Clearance
    from visada.radio.link.clearance import Masts as Masts
    from visada.radio.link.result import Link as Link
    from visada.terrain.dem import Dem as Dem
    from visada.terrain.dem import open_dem as open_dem
    from visada.terrain.sampling.placement import snap as snap
    from visada.terrain.sampling.profile import Profile as Profile
    from visada.terrain.sampling.profile import profile as profile
    from visada.visibility.contours.result import Contour as Contour
    from visada.visibility.contours.result import Contours as Contours
    from visada.visibility.contours.table import ContourTable as ContourTable
    from visada.visibility.horizon import Horizon as Horizon
    from visada.visibility.sight.result import Ridge as Ridge
    from visada.visibility.sight.result import Sight as Sight
    from visada.visibility.sight.result import SightComparison as SightComparison
    from visada.visibility.viewshed.reach import Reach as Reach
    from visada.visibility.viewshed.result import Viewshed as Viewshed

_HOMES = {
    "Air": "air.models",
    "Antenna": "radio.equipment.antenna",
    "BadSite": "geodesy.sites",
    "Choice": "many.maps.choice",
    "Clearance": "radio.link.clearance",
    "Contour": "visibility.contours.result",
    "ContourTable": "visibility.contours.table",
    "Contours": "visibility.contours.result",
    "Coverage": "radio.coverage.result",
    "Coverages": "many.coverages",
    "Dem": "terrain.dem",
    "DownloadError": "errors",
    "Duct": "air.ducts",
    "Horizon": "visibility.horizon",
    "InputError": "errors",
    "Level": "radio.coverage.levels",
    "Link": "radio.link.result",
    "Links": "many.links",
    "Masts": "radio.link.clearance",
    "MissingTerrainWarning": "errors",
    "ModelWarning": "errors",
    "OutputError": "errors",
    "Profile": "terrain.sampling.profile",
    "Reach": "visibility.viewshed.reach",
    "Ridge": "visibility.sight.result",
    "Sight": "visibility.sight.result",
    "SightComparison": "visibility.sight.result",
    "Site": "geodesy.site",
    "SiteCoverage": "many.coverages",
    "SiteView": "many.viewsheds",
    "SiteWarning": "errors",
    "Sites": "geodesy.sites",
    "TableWarning": "errors",
    "TerrainWarning": "errors",
    "TooLargeError": "errors",
    "Viewshed": "visibility.viewshed.result",
    "Viewsheds": "many.viewsheds",
    "VisadaError": "errors",
    "VisadaWarning": "errors",
    "contours": "api.contours",
    "coverage": "api.coverage",
    "horizon": "api.sight",
    "link": "api.link",
    "links": "api.link",
    "open_dem": "terrain.dem",
    "profile": "terrain.sampling.profile",
    "read_air": "inputs.air.reader",
    "read_antenna": "inputs.antenna.reader",
    "read_contours": "inputs.contours",
    "read_profile": "inputs.profile",
    "read_sites": "inputs.sites.reader",
    "save": "export.save",
    "sight": "api.sight",
    "snap": "terrain.sampling.placement",
    "viewshed": "api.viewshed",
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
