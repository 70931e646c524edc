import pytest
from pyproj import Transformer

from visada import InputError, VisadaWarning
from visada.geodesy.coordinates import parse_position

pytestmark = pytest.mark.filterwarnings("error::visada.VisadaWarning")


@pytest.mark.parametrize(
    ("text", "epsg", "x", "y"),
    [
        ("16S 748062 4041310", 32616, 748062, 4041310),
        ("16N 748062mE 4041310mN", 32616, 748062, 4041310),
        ("16 S 748062.50 m E, 4041310.25 m N", 32616, 748062.5, 4041310.25),
        ("23K 333000 7394000", 32723, 333000, 7394000),
        ("23S 333000 7394000", 32723, 333000, 7394000),
        ("UTM zone 19 south 373000 4108000", 32719, 373000, 4108000),
        ("16SGF4806241310", 32616, 748062.5, 4041310.5),
        ("16s gf 480 413", 32616, 748050, 4041350),
    ],
)
def test_utm_and_mgrs(text, epsg, x, y):
    assert parse_position(text) == pytest.approx(Transformer.from_crs(epsg, 4326).transform(x, y), abs=1e-6)


@pytest.mark.parametrize(
    ("text", "lat", "lon"),
    [
        # E and M are 100° W and 30° N; 7 and 6 add 14° and 6°; v and l add 21 × 5′ and 11 × 2.5′.
        ("EM76vl", 36 + 11.5 * 2.5 / 60, -86 + 21.5 * 5 / 60),
        ("AA00AA00", -90 + 7.5 / 3600, -180 + 15 / 3600),
        ("geo:36.485,-84.2308", 36.485, -84.2308),
        ("geo:36.485,-84.2308;crs=wgs84;u=10?z=12", 36.485, -84.2308),
        ("geo:0,0?q=36.485,-84.2308(Top)", 36.485, -84.2308),
        ("48,5 Nord 11,25 Ost", 48.5, 11.25),
    ],
)
def test_locators_and_addresses(text, lat, lon):
    assert parse_position(text) == pytest.approx((lat, lon))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("EM76", "six characters"),
        ("19S 373000 4108000", "either hemisphere"),
        ("16 748062 4041310", "which hemisphere"),
        ("16T 748062 4041310", "band T"),
        ("61N 748062 4041310", "zone from 1 to 60"),
        ("748062 4041310", "--crs"),
        ("16SGF480624131", "no MGRS"),
        ("16SGF 4806 41", "as many digits"),
        ("geo:0,0?q=Knoxville", "no position"),
        ("geo:1,2;crs=Moon-2011", "no position"),
    ],
)
def test_the_doubtful_is_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        parse_position(text)


@pytest.mark.parametrize(("text", "warning"), [("48 N 11 O", "German"), ("geo:48,-11,520", "altitude")])
def test_what_may_be_meant_otherwise_gets_a_warning(text, warning):
    with pytest.warns(VisadaWarning, match=warning):
        assert parse_position(text) == (48, -11)
