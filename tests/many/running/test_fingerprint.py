"""A run's parameters are worded as the first release worded them, or users could not resume its checkpoints.

The expected texts were read from checkpoints that it wrote. Leave them as they are.
"""

from dataclasses import dataclass, field

import pytest

import visada
from tests.conftest import ROOT
from tests.many.builders import sql
from tests.many.running.test_checkpoint_format import OF_ANY_RUN, SITES, terrain  # noqa: F401
from visada.many.running.fingerprint import digest

pytestmark = pytest.mark.filterwarnings("ignore::visada.errors.VisadaWarning")


@pytest.fixture
def parameters(terrain, tmp_path):  # noqa: F811
    def of(analysis, reading=(), **options):
        analysis(visada.open_dem(terrain, **dict(reading)), SITES, checkpoint=tmp_path / "kept", **options)
        return dict(sql(tmp_path / "kept", "SELECT name, value FROM parameters"))

    return of


@pytest.fixture
def inversion():
    return visada.read_air(ROOT / "examples" / "inversion.csv")


def test_of_viewsheds(parameters):
    models = {"air": "standard", "wavelength": 633e-9, "earth": 6371000}
    assert parameters(
        visada.viewshed, radius=500, sector=(-60, 60), target_height=2, **models
    ) == OF_ANY_RUN | {
        "air": "'standard (633 nm)'#969ab5a8c32089bb03293ec5ee9baba5",
        "analysis": "'viewshed'",
        "earth": "'6371km'#d94d1f561469987553dadf09b57aebb6",
        "radius": "500",
        "sector": "#0019d7475fca2f6b3ebf79522c00190a",
        "target_height": "2",
        "the grid": "#06d6184435fb0c131d0d3bbfb09aa31b",
    }


def test_of_a_file_of_air_and_the_options_of_a_dem(parameters, inversion):
    reading = {"z_unit": "m", "water_level": 10, "voids": "fill", "max_memory": "1GB"}
    assert parameters(visada.viewshed, reading, radius=500, air=inversion) == OF_ANY_RUN | {
        "air": "'inversion.csv'#6f3a983f703ab14e27f6eaaab9464068",
        "analysis": "'viewshed'",
        "earth": "'wgs84'#a6c9230cd0e87a3b38bdb56927896ed6",
        "radius": "500",
        "target_height": "0",
        "the grid": "#06d6184435fb0c131d0d3bbfb09aa31b",
        "voids": "'fill'",
        "water_level": "10",
        "z_unit": "'m'",
    }


def test_of_coverages(parameters, tmp_path):
    (tmp_path / "a.ant").write_text("0\n" * 90 + "-6\n" * 270)
    radio = {
        "preset": "fm",
        "antenna": visada.read_antenna(tmp_path / "a.ant"),
        "bearing": -90,
        "polarization": "h",
    }
    ground = {"air": "k=1.2", "earth": "wgs84", "sea": False, "clutter": 5}
    found = parameters(visada.coverage, radius=500, sector=(-60, 60), level=["-90dBm", 60], **radio, **ground)
    assert found == OF_ANY_RUN | {
        "air": "'k=1.2'",
        "analysis": "'coverage'",
        "antenna": "'a.ant'#e0f7b0eb2c62bb493c0934fcc1681304",
        "bearing": "-90",
        "clutter": "5",
        "earth": "'wgs84'",
        "level": "#b8944b47d0ede1abc7e9969b319b715d",
        "polarization": "'h'",
        "preset": "'fm'",
        "radius": "500",
        "sea": "False",
        "sector": "#a955fe6bf594571eed6011cb3f473f98",
        "the grid": "#06d6184435fb0c131d0d3bbfb09aa31b",
    }


def test_of_links(parameters, inversion):
    target = visada.Site(36.6, -84.2)
    found = parameters(visada.links, preset="lora868", low_k=0.7, air=inversion, target=target, height=12)
    assert found == OF_ANY_RUN | {
        "air": "'inversion.csv'#6f3a983f703ab14e27f6eaaab9464068",
        "analysis": "'link'",
        "low_k": "0.7",
        "preset": "'lora868'",
        "target": "''#b4367c5609ce354bc8d468efa1fdcc31",
    }


def test_a_field_that_is_added_counts_only_where_it_is_used():
    @dataclass
    class Released:
        height: float

    @dataclass
    class Later(Released):
        width: float = field(default=0.0, metadata={"added": True})

    assert digest([Later(3)]) == digest([Released(3)]) != digest([Later(3, 1)])
