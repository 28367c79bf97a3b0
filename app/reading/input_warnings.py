"""Warnings that arise while input is read, such as of a unit that has two meanings.

Any reader may `note` one, however deep it is called. Whoever makes a result has `gathered` them.
"""

import re
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from vanecycle.solvers.errors import VanecycleError

_noted: ContextVar[dict[Hashable, str] | None] = ContextVar("noted", default=None)
_place: ContextVar[str] = ContextVar("place", default="")


def note(topic: Hashable, text: str) -> None:
    """Keep the first warning on each `topic` in each place, so that a long column gives one."""
    noted, place = _noted.get(), _place.get()
    if noted is not None:
        listing = re.sub(r"\.\d+$", "", place)  # the items of a list count as one place
        noted.setdefault((listing, topic), f"{place}: {text}" if place else text)


@contextmanager
def about(place: str) -> Iterator[None]:
    """Name the key or the column that is being read, in any warning about it."""
    token = _place.set(place)
    try:
        yield
    finally:
        _place.reset(token)


@contextmanager
def gathered(earlier: Iterable[str] = ()) -> Iterator[list[str]]:
    """A list that holds, once the block ends, the `earlier` warnings and those noted in it.

    An error takes them along as its notes, since a misread unit may well be its cause.
    """
    noted: dict[Hashable, str] = {}
    found, token = list(earlier), _noted.set(noted)
    try:
        try:
            yield found
        finally:
            _noted.reset(token)
            found[:] = dict.fromkeys([*found, *noted.values()])
            if (outer := _noted.get()) is not None:
                outer |= noted
    except VanecycleError as error:
        for text in found:
            if text not in getattr(error, "__notes__", ()):
                error.add_note(text)
        raise
