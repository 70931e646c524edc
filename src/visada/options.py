"""The options of an analysis: one frozen, typed set, checked once where it enters.

An option is one field made by `option`, which holds its check, its default and its sentence in ``help()``.
"""

import copy
import difflib
import inspect
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])

#: The endings of keywords.
_UNITS = {"dbm": "dBm (1 W is 30, 1 kW is 60)", "dbi": "dBi", "db": "dB", "percent": "percent"}


class Rule(NamedTuple):
    check: Callable[[str, Any], Any]
    doc: str
    default: Any


def option(check: Callable[[str, Any], Any], doc: str, default: Any = None) -> Any:
    """A field that holds ``check(name, value)``. None stands for `default`, which is checked likewise."""
    return field(default=None, metadata={"rule": Rule(check, doc, default)})


@dataclass(frozen=True, kw_only=True)
class Options:
    """The root of all sets of options. Sets combine by inheritance.

    >>> from visada.visibility.viewshed.options import ViewshedOptions
    >>> options = ViewshedOptions.of(radius=5000).but(target_height=2)
    >>> options.radius, options.earth.name, options.given
    (5000.0, 'wgs84', {'radius': 5000, 'target_height': 2})
    """

    called: ClassVar[str] = "options"
    #: What the caller said, as it was said. Presets and checkpoints must tell that from the defaults.
    given: Mapping[str, Any] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        self._take({name: getattr(self, name) for name in self.rules()}, {})

    @classmethod
    def of(cls, **keywords: Any) -> Self:
        """The set for a public call's keywords. A wrong one is refused with the name that was meant."""
        if unknown := keywords.keys() - cls.rules().keys():
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}: {_hint(min(unknown), cls)}")
        return cls(**keywords)

    def but(self, **changes: Any) -> Self:
        """A copy with some options changed. None puts one back to its default."""
        if not changes:
            return self
        changed = copy.copy(self)
        Options._take(changed, changes, self.given)
        return changed

    @classmethod
    @cache
    def rules(cls) -> Mapping[str, Rule]:
        """By the option's name."""
        return {each.name: each.metadata["rule"] for each in fields(cls) if each.init}

    def settled(self) -> Mapping[str, Any]:
        """Check the options against each other, and return any values that follow from several."""
        return {}

    def _take(self, values: Mapping[str, Any], given: Mapping[str, Any]) -> None:
        rules = self.rules()
        for name, value in values.items():
            check, _, default = rules[name]
            value = default if value is None else value
            vars(self)[name] = None if value is None else check(name, value)
        vars(self)["given"] = {
            name: value for name, value in {**given, **values}.items() if value is not None
        }
        vars(self).update(self.settled())


def _hint(wrong: str, options: type[Options]) -> str:
    known = list(options.rules())
    for name in known:
        stem, _, unit = name.rpartition("_")
        if unit in _UNITS and stem in (wrong, wrong.rpartition("_")[0]):
            return f"give {name}, a number in {_UNITS[unit]}"
    if wrong in ("crs", "column", "layer", "spacing"):
        return f"give it to the reader of the table, as read_sites(sites, {wrong}=...)"
    if alike := difflib.get_close_matches(wrong, known, 1, 0.75):
        return f"did you mean {alike[0]!r}?"
    return f"the {options.called} are {', '.join(known)}"


def takes(options: type[Options]) -> Callable[[_Function], _Function]:
    """Spell out a public function's ``**options`` in its signature, and at that line of its docstring."""

    def describe(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        rules = {name: rule for name, rule in options.rules().items() if name not in signature.parameters}
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=rule.default)
            for name, rule in rules.items()
        ]
        vars(function)["__signature__"] = signature.replace(parameters=[*own, *added])
        entries = (f"{name}\n{textwrap.indent(rule.doc, '    ')}" for name, rule in rules.items())
        function.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("**options", "\n".join(entries))
        return function

    return describe
