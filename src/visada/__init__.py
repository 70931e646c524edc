"""Terrain-aware viewsheds and radio coverage.

The names in ``__all__`` and those of ``visada.geodesy`` are the public interface; all else is private.
Each is imported on first use, which keeps ``import visada`` and ``visada --help`` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from visada import geodesy as geodesy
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
    from visada.inputs.contours import read_contours as read_contours
    from visada.inputs.sites import read_sites as read_sites
    from visada.terrain.dem import Dem as Dem
    from visada.terrain.dem import open_dem as open_dem
    from visada.terrain.placement import snap as snap
    from visada.terrain.profile import Profile as Profile
    from visada.terrain.profile import profile as profile
    from visada.visibility.contour_set import Contour as Contour
    from visada.visibility.contour_set import Contours as Contours
    from visada.visibility.contour_table import ContourTable as ContourTable
    from visada.visibility.reach import Reach as Reach
    from visada.visibility.viewshed import Viewshed as Viewshed
    from visada.visibility.viewshed import viewshed as viewshed

_HOMES = {
    "BadSite": "geodesy.sites",
    "Contour": "visibility.contour_set",
    "ContourTable": "visibility.contour_table",
    "Contours": "visibility.contour_set",
    "Dem": "terrain.dem",
    "DownloadError": "errors",
    "InputError": "errors",
    "MissingTerrainWarning": "errors",
    "ModelWarning": "errors",
    "OutputError": "errors",
    "Profile": "terrain.profile",
    "Reach": "visibility.reach",
    "Site": "geodesy.site",
    "SiteWarning": "errors",
    "Sites": "geodesy.sites",
    "TableWarning": "errors",
    "TerrainWarning": "errors",
    "TooLargeError": "errors",
    "Viewshed": "visibility.viewshed",
    "VisadaError": "errors",
    "VisadaWarning": "errors",
    "open_dem": "terrain.dem",
    "profile": "terrain.profile",
    "read_contours": "inputs.contours",
    "read_sites": "inputs.sites",
    "save": "export.save",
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
