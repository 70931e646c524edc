import re

import pytest

from visada.cli import visada
from visada.cli.help import _HEADING_OF, name_of

COMMANDS = {name: command for name, command in visada.commands.items() if not command.hidden}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_option_stands_once_and_a_few_come_first(cli, name):
    _, *sections = re.split(r"(?m)^(?=[A-Z][\w ]+:$)", cli(name, "--help").out)
    listed = [re.findall(r"(?m)^  (?:-\w, )?--([\w-]+)", section) for section in sections]
    assert sections[0].startswith("To begin with:")
    assert "output" in listed[0]
    assert len(listed[0]) <= 10
    assert max(map(len, listed)) <= 20
    shown = [option for option in COMMANDS[name].params if not option.hidden]
    assert sorted(flag for flags in listed for flag in flags) == sorted(["help", *map(name_of, shown)])


def test_no_heading_names_an_option_that_is_gone():
    assert _HEADING_OF.keys() - {
        name_of(each) for command in COMMANDS.values() for each in command.params
    } == {"help"}


def test_an_option_that_is_repeated_takes_its_last_value_and_says_so(cli):
    answer = cli("horizon", "--height", 5, "--height", 20, "--json").json
    assert answer["altitude_m"] == 20
    assert answer["warnings"] == ["--height is given as 5 and as 20: the last counts"]
