"""Keep each site's warnings apart while sites run on several threads, and sum them up at the end."""

import re
import threading
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeAlias

from visada import errors

#: The name of a warning's class, and its message.
Note: TypeAlias = tuple[str, str]

_MOST_KINDS = 8
# What differs between the same warning of two sites: names, and figures with their units.
_PARTICULARS = re.compile(r"""'.*'|".*"|\S*\d\S*( k?m²?\b)?""")

_lock, _hook, _this_thread = threading.Lock(), ExitStack(), threading.local()
_users = 0


@contextmanager
def hooked() -> Iterator[None]:
    """Route warnings through this module while any thread asks for it.

    `warnings.catch_warnings` changes the whole process, so threads cannot each use their own.
    """
    global _users
    with _lock:
        if not _users:
            _install()
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _hook.close()


def _install() -> None:
    show_as_usual = warnings.showwarning

    def show(message: Warning | str, *rest: Any) -> None:
        notes = getattr(_this_thread, "notes", None)
        if notes is None or not isinstance(message, errors.VisadaWarning):
            show_as_usual(message, *rest)
        elif (note := (type(message).__name__, str(message))) not in notes:
            notes.append(note)

    _hook.enter_context(warnings.catch_warnings(action="always", category=errors.VisadaWarning))
    warnings.showwarning = show  # type: ignore[assignment]


@contextmanager
def collected() -> Iterator[list[Note]]:
    """Gather this thread's warnings in a list, in place of showing them."""
    outer, _this_thread.notes = getattr(_this_thread, "notes", None), []
    try:
        with hooked():
            yield _this_thread.notes
    finally:
        _this_thread.notes = outer


def warn_once_for_each_kind(noted: Iterable[tuple[str, Iterable[Note]]], plural: str = "sites") -> None:
    """Give the commonest warnings, each with how many had it and the first one's name and words."""
    counts, examples, total = Counter[Note](), dict[Note, tuple[str, str]](), 0
    for name, notes in noted:
        total += 1
        kinds = {(category, _PARTICULARS.sub("", message)): message for category, message in notes}
        counts.update(kinds.keys())
        for kind, message in kinds.items():
            examples.setdefault(kind, (name, message))
    for kind, count in counts.most_common(_MOST_KINDS):
        name, message = examples[kind]
        whose = repr(name) if count == 1 else f"{count} of {total} {plural}, such as {name!r}"
        category = getattr(errors, kind[0], errors.VisadaWarning)
        warnings.warn(f"for {whose}: {message}", category, stacklevel=5)
