"""Forms become command lines, and summaries become the panel's text."""

import shlex
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qgis_plugin.visada_qgis.core import analyses
from qgis_plugin.visada_qgis.core.errors import Failure
from qgis_plugin.visada_qgis.core.fields import Field
from qgis_plugin.visada_qgis.core.quoting import command_line
from qgis_plugin.visada_qgis.core.summary import split_summary
from qgis_plugin.visada_qgis.core.wording import reword
from visada.cli import visada

ANALYSES = analyses.ALL


def words(kind, unit, text):
    return Field("x", "X", "", kind, unit).arguments(text)


@pytest.mark.parametrize("analysis", ANALYSES, ids=lambda analysis: analysis.title)
def test_every_field_is_an_option_of_its_command(analysis):
    options = {flag: option for option in visada.commands[analysis.command].params for flag in option.opts}
    assert len({field.flag for field in analysis.fields}) == len(analysis.fields)
    assert "--sites" in options or not analysis.takes_sites
    for field in analysis.fields:
        assert field.help.endswith(".")
        if field.kind not in ("options", "column"):
            option = options[f"--{field.option}"]
            assert option.is_flag == (field.kind == "switch" and not field.gives)
            assert option.multiple or field.kind != "numbers"
            for text in [field.start, *(value for value, _ in field.choices)]:
                for value in field.arguments(text)[1::2]:
                    option.type.convert(value, option, None)


#: Given by the inputs above the form, or left to "Other options".
WITHOUT_FIELDS = """
    dem dem-crs site name crs target target-name sites targets spacing around output json column layer
    max-memory copernicus-url worldcover-url checkpoint scheduler wavelength profile distance links latitude
    coast-distance target-coast-distance colormap reach no-screen-legend angular-resolution
    vertical-resolution
"""


@pytest.mark.parametrize("command", sorted({analysis.command for analysis in ANALYSES}))
def test_every_option_has_a_field_whose_name_messages_use(command):
    fields = [field for analysis in ANALYSES if analysis.command == command for field in analysis.fields]
    flags = {option.opts[-1][2:] for option in visada.commands[command].params}
    for flag in flags - set(WITHOUT_FIELDS.split()):
        assert "--" not in reword(f"give --{flag} too", fields)


@pytest.mark.parametrize("analysis", [analyses.LINK, analyses.COVERAGE], ids=lambda analysis: analysis.title)
def test_every_column_of_a_site_has_a_field(analysis):
    from visada.inputs.sites.columns import OVERRIDE_NAMES

    options = [option for option in visada.commands[analysis.command].params if option.name in OVERRIDE_NAMES]
    assert {option.opts[-1][2:] for option in options} <= {field.flag for field in analysis.fields}


def test_the_presets_are_all_offered():
    from visada.radio.equipment.presets import PRESETS

    (field,) = [field for field in analyses.LINK.fields if field.flag == "preset"]
    assert [value for value, _ in field.choices] == ["", *PRESETS]


@pytest.mark.parametrize(
    ("kind", "unit", "text", "values"),
    [
        ("number", "km", " 12,5 ", ["12,5km"]),
        ("number", "km", "1E1", ["1E1km"]),
        ("number", "km", "1 500", ["1 500"]),
        ("number", "km", "500m", ["500m"]),
        ("number", "W", "1e-05", ["1e-05W"]),
        ("number", "dBm", "-110", ["-110dBm"]),
        ("number", "m", "", []),
        ("numbers", "m", "2, 30 100 ft; 1.5", ["2", "30", "100 ft", "1.5"]),
        ("numbers", "m", "2,30,100", ["2", "30", "100"]),
        ("numbers", "dBµV/m", "66, -110dBm,", ["66", "-110dBm"]),
    ],
)
def test_a_bare_number_is_in_the_unit_beside_it(kind, unit, text, values):
    assert words(kind, unit, text) == [word for value in values for word in ("--x", value)]


@pytest.mark.parametrize("text", ["2,30", "2,5; 10", "1,5, 30"])
def test_a_comma_that_could_be_a_decimal_mark_is_refused(text):
    with pytest.raises(Failure, match="could be one value or two"):
        words("numbers", "m", text)


@pytest.mark.parametrize(
    ("kind", "mark", "text", "read"),
    [
        ("number", ",", "1.000,5", "1000.5"),
        ("number", ",", "1.000.000 W", "1000000 W"),
        ("number", ",", "0.125", "0.125"),
        ("number", ",", "1.5", "1.5"),
        ("number", ".", "1.000", "1.000"),
        ("number", ".", "1,000.5", "1000.5"),
        ("numbers", ".", "2,300,500", "2,300,500"),
        ("text", ",", "k=1.333", "k=1.333"),
    ],
)
def test_thousands_are_read_as_the_locale_writes_them(kind, mark, text, read):
    assert Field("x", "X", "", kind).read(text, mark) == read


@pytest.mark.parametrize(
    ("kind", "mark", "text", "advice"),
    [
        ("number", ",", "1.000", "Write 1000 or 1."),
        ("number", ",", "2.500 ft", "Write 2500 or 2,5."),
        ("number", ",", "1.234", "Write 1234 or 1,2340."),
        ("numbers", ",", "2; 1.000", "Write 1000 or 1."),
        ("number", ".", "1,500", "Write 1500 or 1.5."),
    ],
)
def test_a_mark_that_could_part_thousands_or_decimals_is_refused(kind, mark, text, advice):
    with pytest.raises(Failure) as failure:
        Field("x", "X", "", kind).read(text, mark)
    assert str(failure.value).endswith(advice)


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        ("on top, give --target-snap 200m", "on top, give “Snap target” 200m"),
        (
            "give --voids fill or --voids sea",
            "give “Missing terrain: Filled from around” or “Missing terrain: Sea”",
        ),
        ("Invalid value for '--height': no", "Invalid value for “Site mast”: no"),
        ("give --site LAT,LON, or rows", "give the site, or rows"),
        ("and 3 more: --json lists all", "and 3 more"),
        ("--json lists all 9 ridges.", "There are 9 ridges in all."),
        ("give --target-surroundings.", "give “Round the receiver”."),
        ("give --land-cover too, or --surface DSM", "give “Land cover” too, or “Surface model”"),
        ("give --model itm", "give “Model: Longley-Rice (ITM)”"),
        ("raise --max-memory", "raise --max-memory (under “Other options”)"),
        ("Site: Mast--height", "Site: Mast--height"),
    ],
)
def test_options_become_fields(said, shown):
    assert reword(said, analyses.LINK.fields) == shown


def test_other_options_keep_windows_paths():
    text = r'--air "C:\my data\sonde #2.txt" --choose 3'
    assert words("options", "", text) == ["--air", r"C:\my data\sonde #2.txt", "--choose", "3"]


@given(st.sampled_from(["number", "numbers", "options"]), st.text("0123456789,.; -e'\"m\\\n") | st.text())
def test_any_text_gives_words_or_a_failure(kind, text):
    with suppress(Failure):
        assert all(isinstance(word, str) for word in words(kind, "km", text))


def test_a_copied_command_keeps_users_text_as_text():
    command = ["visada", "--name", "A & $(B) 'c'", "--site", "36°29'06\"N 84°13'51\"W"]
    assert shlex.split(command_line(command, "linux")) == command
    command = ["visada", r"C:\dem\a.tif", "C:\\my data\\", "36.5,-84.2", '6" & %PATH%']
    expected = r'visada C:\dem\a.tif "C:\my data\\" "36.5,-84.2" "6"" & "^%"PATH"^%""'
    assert command_line(command, "win32") == expected


def test_a_summary_keeps_its_tables_and_drops_its_files():
    verdict, details = split_summary(
        ["<Hidden> at 12 km", "", "Mast   A  B", "60 %   5 m  7 m", "Wrote a.tif"]
    )
    assert "<b>&lt;Hidden&gt; at 12&nbsp;km</b>" in verdict
    assert (details.count("<tr>"), details.count("</th>"), details.count("</td>")) == (2, 3, 3)
    assert "Wrote" not in details
