"""The titles that a list of sites may have."""

from visada.inputs.sites.columns import OVERRIDES, override_titles
from visada.inputs.sites.positions import POSITION_NAMES

#: The first of these that a row fills in names its site.
NAMES_OF_NAMES = {
    "name": ["nome", "site name", "station name"],
    "site": [],
    "station": ["estação"],
    "label": [],
    "call sign": ["indicativo"],
    "id": ["site id"],
}
#: The DEM gives the ground, so a column of it is known and not read.
GROUND_TITLES = [
    "ele",
    "ground",
    "ground elevation",
    "ground level",
    "ground height",
    "site elevation",
    "cota",
]
_HEIGHTS = {
    "height": ["height agl", "agl", "antenna height", "mast height", "tower height", "observer height",
               "tx height", "altura", "altura da antena", "altura da torre"],
    "altitude": ["altitude asl", "altitude amsl", "height asl", "height amsl", "antenna altitude"],
    "elevation": GROUND_TITLES,
}  # fmt: skip
#: A Shapefile cuts the names of its fields to this many letters.
_FIELD_LENGTH = 10


def site_names(*, shortened: bool = False) -> dict[str, list[str]]:
    """The titles for each key; if `shortened`, also as a Shapefile cuts them."""
    names = POSITION_NAMES | NAMES_OF_NAMES | _HEIGHTS | override_titles(OVERRIDES)
    if not shortened:
        return names
    cuts: dict[str, str] = {}
    for key in names:
        if len(key) > _FIELD_LENGTH and key[:_FIELD_LENGTH].strip("_") not in names:
            cuts.setdefault(key[:_FIELD_LENGTH], key)
    return names | {key: [cut, *names[key]] for cut, key in cuts.items()}
