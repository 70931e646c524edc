"""Results are plain data: they pickle, copy, and print as one line with the answer in it."""

import copy
import pickle
import shutil

import pytest

import visada
from visada import Site
from visada.units import format_area

TOWER, FAR = Site(36.485, -84.2308, height=30, name="Tower"), Site(36.6, -84.15, height=20, name="Far")

#: How to make each kind of result, and what its line must say.
KINDS = {
    "Viewshed": (
        lambda dem: visada.viewshed(dem, TOWER, radius=2000),
        lambda it: format_area(it.visible_area_km2),
    ),
    "Viewsheds": (
        lambda dem: visada.viewshed(dem, [TOWER, FAR], radius=2000),
        lambda it: format_area(it.visible_area_km2),
    ),
    "Coverage": (
        lambda dem: visada.coverage(dem, TOWER, radius=2000, preset="fm"),
        lambda it: format_area(it.levels[-1].area_km2),
    ),
    "Coverages": (
        lambda dem: visada.coverage(dem, [TOWER, FAR], radius=2000, preset="fm", choose=1),
        lambda it: format_area(it.levels[-1].area_km2),
    ),
    "Contours": (
        lambda dem: visada.contours(dem, TOWER, radius=2000),
        lambda it: format_area(it[0].area_km2),
    ),
    "Link": (lambda dem: visada.link(dem, TOWER, FAR, preset="lora868"), lambda it: it.verdict),
    "Links": (lambda dem: visada.links(dem, [TOWER, FAR], preset="lora868"), lambda it: "1, of which"),
    "Sight": (lambda dem: visada.sight(dem, TOWER, FAR), lambda it: it.visibility),
    "SightComparison": (
        lambda dem: visada.sight(dem, TOWER, FAR, air=["none", "optical"]),
        lambda it: it.results[1].visibility,
    ),
    "Sights": (lambda dem: visada.sights(dem, [TOWER, FAR]), lambda it: "1, of which"),
    "Panorama": (
        lambda dem: visada.panorama(dem, TOWER, angular_resolution=5),
        lambda it: f"{it.angle.max():+.2f}°",
    ),
    "Horizon": (lambda dem: visada.horizon(height=10, air="none"), lambda it: "11.29 km"),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("duplicate", [lambda it: pickle.loads(pickle.dumps(it)), copy.deepcopy])
def test_a_copy_says_and_saves_the_same(kind, duplicate, sample_dem, tmp_path):
    make, answer = KINDS[kind]
    result = make(sample_dem)
    twin = duplicate(result)
    assert repr(twin) == repr(result)
    assert repr(twin).startswith(f"<{kind}")
    assert answer(result) in repr(twin)
    assert len(repr(twin)) < 200
    for extension in [".csv", ".tif"] if hasattr(result, "transform") else [".csv"]:
        for name, each in ("one", result), ("two", twin):
            visada.save(each, tmp_path / f"{name}{extension}")
        assert (tmp_path / f"one{extension}").read_bytes() == (tmp_path / f"two{extension}").read_bytes()


@pytest.mark.parametrize("kind", ["Viewshed", "Coverage", "Viewsheds"])
def test_a_map_opens_where_its_terrain_is_not(kind, sample_dem, tmp_path):
    result = KINDS[kind][0](shutil.copy(sample_dem, tmp_path / "gone.tif"))
    stored = pickle.dumps(result)
    (tmp_path / "gone.tif").unlink()
    assert repr(pickle.loads(stored)) == repr(result)
    visada.save(pickle.loads(stored), tmp_path / "map.tif")


def test_a_copy_of_many_maps_outlives_their_checkpoint(sample_dem, tmp_path):
    views = visada.viewshed(sample_dem, [TOWER, FAR], radius=2000, checkpoint=tmp_path / "kept")
    twin, count, sites = copy.deepcopy(views), views.count, list(views.sites)
    del views
    (tmp_path / "kept").unlink()
    assert (twin.count == count).all()
    assert list(twin.sites) == sites


def test_help_lists_each_option_once_with_its_default():
    import inspect

    assert inspect.signature(visada.viewshed).parameters["air"].default == "optical"
    for name in "viewshed", "coverage", "link", "links", "sight", "horizon", "contours", "open_dem":
        call = getattr(visada, name)
        entries = [line.split(", ") for line in call.__doc__.split("Examples")[0].splitlines()]
        for parameter in inspect.signature(call).parameters:
            assert sum(parameter in entry for entry in entries) == 1, (name, parameter)
