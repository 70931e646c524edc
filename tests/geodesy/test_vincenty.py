import csv

import numpy as np
import pytest
from pyproj import Geod

from visada import InputError
from visada.geodesy import WGS84, Ellipsoid, direct, inverse

KARNEY = Geod(ellps="WGS84")


def turn(one, other):
    return abs((one - other + 180) % 360 - 180)


@pytest.fixture(scope="module")
def geodesics(reference):
    return np.loadtxt(reference / "geodesy" / "GeodTest-short.dat.gz").T


def test_direct_lands_within_a_millimetre_of_karney(geodesics):
    lat1, lon1, azimuth1, lat2, lon2, azimuth2, distance = geodesics[:7]
    end = direct(lat1, lon1, azimuth1, distance)
    assert len(distance) == 10_000
    assert KARNEY.inv(end.lon, end.lat, lon2, lat2)[2].max() < 1e-3
    assert turn(end.final_azimuth, azimuth2)[abs(lat2) < 89].max() < 1e-7


def test_inverse_is_within_a_millimetre_of_karney(geodesics):
    lat1, lon1, azimuth1, lat2, lon2, azimuth2, distance, _, reduced_length = geodesics[:9]
    path = inverse(lat1, lon1, lat2, lon2)
    assert abs(path.distance - distance).max() < 1e-3
    # An error in azimuth, times the reduced length, is how far the far end is missed.
    for found, true in (path.azimuth, azimuth1), (path.final_azimuth, azimuth2):
        assert (np.radians(turn(found, true)) * abs(reduced_length)).max() < 1e-3


def degrees(text):
    whole, minutes, seconds = text.split()
    return (-1 if whole.startswith("-") else 1) * (
        abs(int(whole)) + int(minutes) / 60 + float(seconds) / 3600
    )


@pytest.mark.parametrize("number", range(5))
def test_vincentys_own_lines(reference, number):
    line = list(csv.DictReader((reference / "geodesy" / "vincenty1975.csv").read_text().splitlines()))[number]
    shape = Ellipsoid(float(line["a_m"]), 1 / float(line["inv_f"]))
    lat1, lat2, lon2, azimuth = (degrees(line[f"{key}_dms"]) for key in ("lat1", "lat2", "dlon", "azi1"))
    distance = float(line["s_m"])
    assert inverse(lat1, 0, lat2, lon2, ellipsoid=shape).distance == pytest.approx(distance, abs=1e-3)
    end = direct(lat1, 0, azimuth, distance, ellipsoid=shape)
    assert KARNEY.inv(end.lon, end.lat, lon2, lat2)[2] < 1e-3


@pytest.mark.parametrize(
    ("ends", "distance", "azimuth"),
    [
        ((0, 0, 0, 90), 6_378_137 * np.pi / 2, 90),
        ((0, 179.5, 0, -179.5), 6_378_137 * np.pi / 180, 90),
        ((0, -179.5, 0, 179.5), 6_378_137 * np.pi / 180, 270),
        ((0, 30, 90, 0), 10_001_965.729, 0),
        ((90, 0, -90, 0), 20_003_931.459, 180),
        ((0, 0, 0, 180), 20_003_931.459, 0),
    ],
)
def test_equator_poles_and_longitude_180(ends, distance, azimuth):
    path = inverse(*ends)
    assert path.distance == pytest.approx(distance, abs=1e-3)
    assert turn(path.azimuth, azimuth) < 1e-9


@pytest.mark.parametrize("ends", [(12.5, 34, 12.5, 34), (0, 0, 0, 0), (90, 10, 90, 70), (5, 180, 5, -180)])
def test_coincident_points(ends):
    path = inverse(*ends)
    assert path.distance == pytest.approx(0, abs=1e-6)
    assert 0 <= path.azimuth < 360


def test_direct_from_and_over_a_pole():
    end = direct([90, 89, -90], [0, 10, 20], [135, 0, 30], 500_000)
    lon, lat, _ = KARNEY.fwd([0, 10, 20], [90, 89, -90], [135, 0, 30], [500_000] * 3)
    np.testing.assert_allclose([end.lat, end.lon], [lat, lon], atol=1e-8)


def test_near_the_antipode_is_never_wrong():
    random = np.random.default_rng(1)
    lat = random.uniform(-90, 90, 3000) * random.choice([0, 0.01, 1], 3000)
    miss = random.normal(size=(2, 3000)) * random.choice([0, 1e-6, 0.1, 1], (2, 3000))
    lat2, lon2 = np.clip(miss[0] - lat, -90, 90), 180 + miss[1]
    expected = KARNEY.inv(0 * lat, lat, lon2, lat2)[2]
    np.testing.assert_allclose(inverse(lat, 0, lat2, lon2).distance, expected, atol=1e-3, rtol=0)


@pytest.mark.parametrize("flattening", [0, 1 / 210, 1 / 169.8, 0.1])
def test_any_ellipsoid(flattening):
    shape, peer = Ellipsoid(3_396_190, flattening), Geod(a=3_396_190, f=flattening)
    assert inverse(10, 20, -40, 100, ellipsoid=shape).distance == pytest.approx(
        peer.inv(20, 10, 100, -40)[2], abs=1e-3
    )
    end = direct(10, 20, [50, 200], 4e6, ellipsoid=shape)
    np.testing.assert_allclose(
        [end.lon, end.lat], peer.fwd([20] * 2, [10] * 2, [50, 200], [4e6] * 2)[:2], atol=1e-8
    )


def test_arguments_broadcast():
    assert all(field.shape == (3, 2) for field in direct(0, [[0], [1], [2]], 45, [1, 2]))
    assert all(field.shape == (3, 2) for field in inverse([[0], [1], [2]], 0, 0, [1, 180]))


@pytest.mark.parametrize("bad", [(91, 0, 0, 1), (0, np.nan, 0, 1), (0, 0, "east", 1), (0, 0, 0, np.inf)])
def test_bad_numbers_are_refused(bad):
    with pytest.raises(InputError):
        direct(*bad)


def test_radii_of_curvature():
    # The meridian at the equator, the equator itself, and the pole.
    radii = 1 / WGS84.curvature([0, 0, 90], [0, 90, 33])
    np.testing.assert_allclose(radii, [6_335_439.327, 6_378_137, 6_399_593.626], atol=1e-3, rtol=0)
