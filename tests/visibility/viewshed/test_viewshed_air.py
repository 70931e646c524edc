"""Ray-traced maps, against worked examples and against `sight`, which traces its own rays to each cell."""

import numpy as np
import pytest

import visada
from tests.visibility.landscapes import centres, local_dem, middle
from visada.air.models import as_air

pytestmark = pytest.mark.filterwarnings("ignore::visada.VisadaWarning")


def layers(tmp_path, points):
    path = tmp_path / "air.csv"
    path.write_text("altitude_m,refractivity\n" + "".join(f"{h},{n}\n" for h, n in points.items()))
    return visada.read_air(path)


def over_the_sea(tmp_path, distance, height, air, target_height=0):
    """The needed height and the code of a cell of sea `distance` to the east."""
    dem = local_dem(tmp_path / "sea.tif", np.zeros((5, 1401)), distance / 700)
    view = visada.viewshed(dem, middle(height=height), earth="6371km", air=air, target_height=target_height)
    return view.needed_height[2, -1], view.visible[2, -1]


def test_finestrelles_to_pic_gaspard(tmp_path):
    air = as_air("standard", wavelength=633e-9)
    assert over_the_sea(tmp_path, 443_000, 2826, air)[0] == pytest.approx(3652.3, abs=1)
    assert over_the_sea(tmp_path, 443_000, 2826, "optical")[0] == pytest.approx(3814.2, abs=1)


@pytest.mark.parametrize(
    ("points", "height", "distance", "needed"),
    [
        ({0: 300, 1000: 275}, 20, 70_000, 182.5),
        ({0: 300, 40: 299, 60: 289, 1000: 265.5}, 20, 70_000, 9.3),
        ({0: 273, 1000: 248}, 6, 12_000, 0.4),
        ({0: 270, 2: 273, 1000: 248}, 6, 12_000, 3.2),
    ],
)
def test_needed_heights_of_the_mirages(tmp_path, points, height, distance, needed):
    assert over_the_sea(tmp_path, distance, height, layers(tmp_path, points))[0] == pytest.approx(
        needed, abs=0.5
    )


def test_under_an_inversion_the_middle_of_a_tower_is_seen_but_not_its_top(tmp_path):
    air = layers(tmp_path, {0: 300, 40: 299, 60: 289, 1000: 265.5})
    codes = [over_the_sea(tmp_path, 70_000, 20, air, height)[1] for height in (8.8, 9.8, 30, 48.4, 49.4, 100)]
    assert codes == [0, 1, 1, 1, 0, 0]


def test_a_constant_gradient_equals_its_constant_curvature(sample_dem):
    site = visada.Site(36.485, -84.2308, height=30)
    traced, constant = (
        visada.viewshed(sample_dem, site, air=air) for air in ("gradient=-100", "coefficient=0.6371")
    )
    np.testing.assert_allclose(traced.needed_height, constant.needed_height, atol=0.05, rtol=1e-3)
    assert traced.visible_area_km2 > visada.viewshed(sample_dem, site, air="none").visible_area_km2 + 0.5


def agreement(dem, site, air, radius, target_height, cells):
    """The share of random cells on which the map and `sight` agree, and on which air changes the map."""
    options = {"radius": radius, "target_height": target_height}
    view, plain = (visada.viewshed(dem, site, air=each, **options) for each in (air, "none"))
    computed = (view.visible <= 1) & (view.needed_height < np.inf)
    picked = np.random.default_rng(0).choice(computed.sum(), cells, replace=False)
    lon, lat = (values[computed][picked] for values in centres(view))
    targets = (visada.Site(*point, height=target_height) for point in zip(lat, lon, strict=True))
    seen = [
        visada.sight(dem, site, target, target_base=target_height, air=air).visibility == "full"
        for target in targets
    ]
    return np.mean(view.visible[computed][picked] == seen), np.mean((view.visible != plain.visible)[computed])


def test_map_and_sight_agree_in_the_standard_atmosphere(reference):
    dem = visada.open_dem(reference / "dem" / "jeseniky_tatras")
    agreed, changed = agreement(
        dem, visada.Site(49.545833, 18.446667, height=30), "standard", 80_000, 2, 1500
    )
    assert agreed >= 0.998
    assert changed > 0.005


@pytest.mark.parametrize(("altitude", "target_height"), [(620, 2), (450, 30)])
def test_map_and_sight_agree_under_the_san_diego_duct(reference, altitude, target_height):
    air = visada.read_air(reference / "soundings" / "NKX_72293_20130708_12Z_duct.csv", wavelength="radio")
    dem = visada.open_dem(reference / "dem" / "jeseniky_tatras")
    agreed, changed = agreement(
        dem, visada.Site(49.85, 18.2, altitude=altitude), air, 80_000, target_height, 500
    )
    assert agreed >= 0.99
    assert changed > 0.02


def test_a_void_makes_unknown_where_rays_cross_too(tmp_path):
    ground = np.zeros((101, 101))
    ground[:, 60], ground[:, 80] = np.nan, 100
    air = layers(tmp_path, {0: 270, 2: 273, 1000: 248})
    view = visada.viewshed(local_dem(tmp_path / "dem.tif", ground, 30), middle(height=10), air=air)
    assert view.visible[50, [55, 60, 70, 80, 90]].tolist() == [1, 255, 2, 2, 0]
