import contextlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import visada
from visada import InputError, VisadaError, read_antenna

DEGREES = np.arange(360)
OPEN = visada.Profile([0, 500, 1000], [0, -500, 0])


def off(angle, peak):
    return abs((angle - peak + 180) % 360 - 180)


def across(azimuth):
    """A made-up antenna's attenuation. It peaks 20° to the right, and 5° down."""
    return off(azimuth, 20) / 10


def down(depression):
    return np.minimum(np.minimum(off(depression, 5), off(depression, 175)) / 2, 15)


def pairs(angles, values):
    return "".join(f"{angle} {value:.6f}\n" for angle, value in zip(angles, values, strict=True))


def planet(gain="GAIN 10 dBd", horizontal=across, vertical=down):
    cuts = f"HORIZONTAL 360\n{pairs(DEGREES, horizontal(DEGREES))}"
    cuts += f"VERTICAL 360\n{pairs(DEGREES, vertical(DEGREES))}"
    return f"NAME Panel\nFREQUENCY 900\n{gain}\n{cuts}"


def radio_mobile(count):
    return "".join(f"{-value:.2f}\n" for value in [*across(DEGREES), *down(DEGREES - 90)][:count])


def splat_az(rotation=0):
    return f"{rotation}\n{pairs(DEGREES, 10 ** (-across(DEGREES) / 20))}"


def splat_el(opening="0 0"):
    return f"{opening}\n{pairs(range(-10, 91), 10 ** (-down(np.arange(-10, 91)) / 20))}"


@pytest.fixture
def read(tmp_path):
    def written(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_antenna(tmp_path / name)

    return written


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.msi", planet()),
        ("a.txt", planet().replace(" ", ",")),
        ("a.pln", planet().lower().replace(".", ",").replace(" ", "\t").replace("\n", "\r\n\r\n")),
        ("negative.msi", planet(horizontal=lambda a: -across(a), vertical=lambda a: -down(a))),
        ("v3.ant", radio_mobile(720)),
        ("v2.ANT", radio_mobile(541).replace(".", ",")),
        ("v2.ant", radio_mobile(540)),
        ("pair.az", splat_az()),
    ],
    ids=lambda value: value[:12],
)
def test_every_format_gives_the_same_antenna(read, name, text):
    read("pair.el", splat_el())
    antenna = read(name, text, "utf-16" if name == "a.pln" else "utf-8")
    azimuth, angle = [20, 50, 350, 20, 20, 80, 200], [-5, -5, -5, 0, 5, -9, -5]
    assert antenna.relative_gain_db(azimuth, angle) == pytest.approx([0, -3, -3, -2.5, -5, -8, -18], abs=0.01)


@pytest.mark.parametrize(
    ("line", "dbi"),
    [("GAIN 10", 12.15), ("GAIN 10 dBd", 12.15), ("GAIN 10dBi", 10), ("Gain (dBi) 10,5", 10.5), ("", None)],
)
def test_a_planet_gain_is_in_dbd_unless_it_says(read, line, dbi):
    antenna = read("a.msi", planet(line))
    assert (antenna.name, antenna.frequency, antenna.gain_dbi) == ("Panel", 900e6, pytest.approx(dbi))


def test_the_files_gain_counts_once(read):
    antenna = read("a.msi", planet(horizontal=lambda a: 0 * a, vertical=lambda a: 0 * a))
    for options, eirp in (
        ({"power_dbm": 20}, 32.15),
        ({"power_dbm": 20, "gain_dbi": 5}, 25),
        ({"erp_dbm": 20}, 22.15),
        ({"preset": "lora868"}, 26.15),
    ):
        assert visada.link(OPEN, frequency=900e6, antenna=antenna, **options).eirp_dbm == pytest.approx(eirp)
    with pytest.warns(visada.ModelWarning, match="is for 900 MHz"):
        visada.link(OPEN, frequency=2.4e9, antenna=antenna)


def test_a_level_cut_through_a_tilted_beam_is_not_counted_twice(read):
    antenna = read("a.msi", planet(horizontal=lambda azimuth: 2.5 + off(azimuth, 0) / 10))
    assert antenna.relative_gain_db([0, 0, 30], [-5, 0, 0]) == pytest.approx([0, -2.5, -5.5])


def test_splat_rotation_and_tilt(read):
    read("a.az", splat_az(rotation=100))
    antenna = read("a.el", splat_el("2 120"))
    assert (antenna.bearing, antenna.downtilt) == (100, 2)
    # The tilt adds to the beam's own 5° towards 120°, and takes from it on the other side.
    assert antenna.relative_gain_db([120, 120, 300], [-7, -5, -3]) == pytest.approx([0, -1, -18], abs=0.01)


def test_mechanical_tilt_leaves_the_sides_level(read):
    antenna = replace(read("a.msi", planet(horizontal=lambda a: 0 * a)), bearing=90, downtilt=4)
    assert antenna.relative_gain_db([90, 180, 270], [-9, -5, -1]) == pytest.approx([0, 0, 0], abs=0.02)


@pytest.mark.parametrize(
    ("name", "dbi", "gains"),
    [
        (
            "B800A065-18-4E.pln",
            15.75,
            {(1, -4): 0, (1, 0): -0.9, (1, 4): -4.2, (60, -4): -8.5, (300, -4): -8.1},
        ),
        ("LTE-L_1960MHz_P1.txt", 3.43, {(0, 0): -2.968, (80, 0): -7.778, (280, 0): -3.359, (0, -20): -2.05}),
        ("SV460-SF2SNM_0920_00T.msi", 17.15, {(0, 0): 0, (8, 0): -4, (0, -20): -5.6, (0, 40): -6.1}),
        ("generic_antenna.ant", None, {(0, 0): 0, (30, 0): -3, (0, -15): -7.4, (180, 0): -28}),
        ("DB413-B.ant", None, {(0, 0): 0, (90, 0): -4.9, (0, -4): -5.4, (0, 4): -4.7}),
        # This pair holds power where SPLAT! documents field, so it is twice as deep as the .ant.
        ("DB413-B.el", None, {(0, 0): 0, (90, 0): -9.8, (0, -4): -10.8, (0, 4): -9.4}),
    ],
)
def test_makers_files(reference, name, dbi, gains):
    antenna = read_antenna(reference / "antennas" / name)
    assert antenna.gain_dbi == pytest.approx(dbi)
    assert antenna.relative_gain_db(*np.transpose(list(gains))) == pytest.approx(
        list(gains.values()), abs=0.01
    )


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.msi", planet()[:-200], "360 values are announced"),
        ("a.msi", planet().partition("VERTICAL")[0], "no VERTICAL"),
        ("a.msi", planet().replace(" 360", "")[:-1000].rpartition("\n")[0], "lacks its vertical pattern"),
        ("a.msi", planet().replace("\n7 ", "\n7 x"), "line 12: cannot read"),
        ("a.msi", planet("GAIN 10 dB"), "GAIN 15 dBd"),
        ("a.msi", planet("GAIN 10 dBd\nGAIN 10 dBi"), "second, different gain"),
        ("a.msi", planet(horizontal=lambda a: 10 - across(a)), "dB below the peak"),
        ("a.msi", planet() * 2, "one antenna to a file"),
        ("a.ant", radio_mobile(700), "700 values"),
        ("a.ant", radio_mobile(720).replace("-", ""), "0 or less"),
        ("a.az", splat_az().partition("\n")[2], "rotation alone"),
        ("a.az", f"0\n{pairs(DEGREES, -across(DEGREES))}", "not dB"),
        ("a.az", f"0\n{pairs(DEGREES, 0 * DEGREES)}", "down everywhere"),
        ("a.el", splat_el().partition("\n")[2], "from -10° to 90°"),
        ("a.csv", "azimuth,gain\n0,0\n", "not an antenna pattern"),
        ("a.ant", "\n", "0 values"),
    ],
    ids=lambda value: value[:20],
)
def test_a_pattern_that_cannot_be_read_is_an_error(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(name, text)


WHOLE = {"a.msi": planet(), "a.ant": radio_mobile(720), "a.az": splat_az(), "b.el": splat_el()}


@given(st.sampled_from(list(WHOLE)), st.integers(0, 60), st.integers(0, 9000), st.text(max_size=20))
def test_any_text_gives_an_antenna_or_an_error(tmp_path_factory, name, start, length, text):
    path = tmp_path_factory.getbasetemp() / name
    path.write_text(WHOLE[name][:start] + text + WHOLE[name][start + length :], encoding="utf-8")
    with contextlib.suppress(VisadaError):
        assert (read_antenna(path).relative_gain_db(DEGREES, 3) <= 0).all()


def nsma(units="DBI/DBR", gain=12.15, value=lambda loss: -loss, cuts=("V/V",)):
    angles = np.arange(-179, 181)
    text = f"REVNUM:,TIA/EIA-804-B\nANTMAN:,Made up\nMODNUM:,S65\nGUNITS:,{units}\nMDGAIN:,{gain}\n"
    text += f"PATFRE:,900 ! MHz\nNUMCUT:,{2 * len(cuts)}\n"
    for rank, polarization in enumerate(cuts):
        for plane, losses in (("H", across(angles)), ("V", down(-angles))):
            text += f"PATCUT:,{plane}\nPOLARI:,{polarization}\nNUPOIN:,360\nFSTLST:,-179,180\n"
            values = value(losses + 20 * (polarization == "V/H") + rank * (polarization == "H/H"))
            text += "".join(f"{a},{v:.6f},\n" for a, v in zip(angles, values, strict=True))
    return text + "ENDFIL:,EOF\n"


def read_text(tmp_path, text):
    (tmp_path / "pattern.adf").write_text(text)
    return read_antenna(tmp_path / "pattern.adf")


@pytest.mark.parametrize(
    "text",
    [
        nsma(),
        nsma("DBD/DBD", 10, lambda loss: 10 - loss),
        nsma("DBD/DBI", 10, lambda loss: 12.15 - loss),
        nsma("DBI/LIN", value=lambda loss: 10 ** (-loss / 20)),
        nsma(cuts=("V/H", "V/V")),
    ],
    ids=range(5),
)
def test_nsma_in_each_of_its_units(tmp_path, text):
    antenna = read_text(tmp_path, text)
    assert (antenna.name, antenna.gain_dbi, antenna.frequency) == ("Made up S65", 12.15, 900e6)
    assert antenna.relative_gain_db([20, 50, 20], [-5, -5, 5]) == pytest.approx([0, -3, -5], abs=1e-3)


def test_nsma_names_the_pattern_that_it_takes_of_several(tmp_path):
    with pytest.warns(visada.TableWarning, match="2 patterns, and that for V/V at 900 MHz"):
        assert read_text(tmp_path, nsma(cuts=("V/V", "H/H"))).relative_gain_db(20, -5) == 0


@pytest.mark.parametrize(
    "text",
    [nsma()[:3000], nsma().partition("PATCUT:,V")[0], nsma("DB"), nsma(value=abs), nsma(cuts=("V/H",))],
    ids=range(5),
)
def test_nsma_that_is_cut_short_or_on_another_scale_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"pattern\.adf"):
        read_text(tmp_path, text)


def test_lobes_that_point_at_the_sky_are_not_believed_in_silence(tmp_path):
    with pytest.warns(visada.TableWarning, match="straight up and down"):
        omni = read_text(tmp_path, planet(vertical=lambda angle: down(angle - 90)))
    assert omni.relative_gain_db(20, [-5, 5]) == pytest.approx([0, -5])
    with pytest.warns(visada.TableWarning, match="straight down, and is used so"):
        read_text(tmp_path, planet(vertical=lambda angle: off(angle, 90) / 5))
