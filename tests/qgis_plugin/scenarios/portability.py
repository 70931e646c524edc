"""What can be checked here of the rules of QGIS 4, whose Qt 6 knows only scoped enums."""

import ast
import enum
import sys
from pathlib import Path

from tests.qgis_plugin.scenarios.user import PLUGIN


def _is_enum(value):
    return isinstance(value, enum.Enum) or type(type(value)).__name__ == "enumtype"


def check_every_enum_is_scoped(user):
    scoped, unscoped = set(), set()
    for name, module in list(sys.modules.items()):
        if name.startswith(PLUGIN):
            for node in ast.walk(ast.parse(Path(module.__file__).read_text(encoding="utf-8"))):
                words = ast.unparse(node).split(".") if isinstance(node, ast.Attribute) else []
                if words and words[0].startswith("Q") and all(map(str.isidentifier, words)):
                    owner = value = getattr(module, words[0], None)
                    for word in words[1:] if value else ():
                        owner, value = value, getattr(value, word)
                    if _is_enum(value):
                        (scoped if type(value) is owner else unscoped).add(".".join(words))
    assert "Qt.MouseButton.LeftButton" in scoped
    # qgis.PyQt itself gives Qt 6 the types of QVariant.
    assert not [name for name in unscoped if not name.startswith("QVariant.")]
