"""Errors and warnings. A message is one line that names the value and the fix."""


class VisadaError(Exception):
    """The root of every error that Visada raises."""


class InputError(VisadaError, ValueError):
    """A value or a file that cannot be used as given."""


class TooLargeError(InputError):
    """A job or an input past a stated limit."""


class DownloadError(VisadaError, OSError):
    """Terrain could not be fetched."""


class OutputError(VisadaError, OSError):
    """A result could not be written. Any earlier file of that name is intact."""


class VisadaWarning(UserWarning):
    """The root of every warning that Visada gives."""


class MissingTerrainWarning(VisadaWarning):
    """Voids, absent tiles or the DEM's edge leave part of the answer unknown."""


class TerrainWarning(VisadaWarning):
    """The DEM is doubtful, or was read under an assumption."""


class SiteWarning(VisadaWarning):
    """A site is probably not where it was meant to be."""


class TableWarning(VisadaWarning):
    """Part of a user's file was doubtful or was left out."""


class ModelWarning(VisadaWarning):
    """A physical model is used near its limits, or leaves out something that matters here."""
