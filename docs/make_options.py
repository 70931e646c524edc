"""Write reference/options.md from the commands themselves: ``python docs/make_options.py``."""

from pathlib import Path

import click

from visada.cli import visada
from visada.cli.help import under_headings

PAGE = Path(__file__).parent / "reference" / "options.md"
OPENING = """<!-- Written by make_options.py from the commands' help. Change the help, and run that. -->
# Options

Every option of every command, as `--help` lists them. [Commands](commands.md) says how to write values.
"""


def _listed(names: list[str], commands: list[click.Command]) -> str:
    others = [str(command.name) for command in commands if command.name not in names]
    if len(others) > 2:
        return ", ".join(names)
    return f"all but {' and '.join(others)}" if others else "all"


def page() -> str:
    """The page's text. An option has a row for each wording, with the commands that word it so."""
    commands = [command for command in visada.commands.values() if not command.hidden]
    owners = {id(option): command for command in commands for option in command.params}
    lines = [OPENING]
    for heading, options in under_headings(option for each in commands for option in each.params).items():
        rows: dict[tuple[str, str], list[str]] = {}
        for option in options:
            command = owners[id(option)]
            if record := option.get_help_record(click.Context(command)):
                rows.setdefault(record, []).append(str(command.name))
        lines += [f"## {heading}", "", "| option | meaning | commands |", "|---|---|---|"]
        for (flag, text), names in rows.items():
            cells = f"`{flag}`", " ".join(text.split()).replace("*", r"\*"), _listed(names, commands)
            lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
