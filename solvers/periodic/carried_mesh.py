"""A refined mesh, carried to events that have moved or have changed their order."""

from dataclasses import replace

import numpy as np

from vanecycle.solvers.periodic.events import COINCIDENT, Events
from vanecycle.solvers.periodic.mesh import Mesh, Profile

_STRETCH = 0.25  # by this share a segment may grow or shrink, and keep its points
_SLIGHT = 0.005  # of the period: by so much any segment may
_SLIVER = 0.05  # of the interval before: what is left at a segment's end joins that one


def stretches(old: Profile, events: Events, edges: np.ndarray) -> bool:
    """Whether the `old` profile's very mesh will do between these `edges`."""
    if not events.matches(old.mesh.events):
        return False
    allowed = np.maximum(_STRETCH * np.diff(old.edges), _SLIGHT * events.period)
    return bool((np.abs(np.diff(edges - old.edges)) <= allowed).all())


def carried(old: Profile, origins: np.ndarray, events: Events, edges: np.ndarray) -> Mesh:
    """A mesh between the `edges`, as fine as the `old` one, in which they were at `origins`.

    A segment that is much as it was keeps its points. Any other gets those that used to follow its
    first event, as far as they fit, so that the transient after that event stays resolved.
    """
    ends = np.cumsum(lengths := old.mesh.lengths(old.edges))
    points = (ends[lengths > COINCIDENT] + events.period * np.arange(-1, 2)[:, None]).ravel()
    starts = []
    for origin, was, length in zip(origins, np.diff(origins), np.diff(edges), strict=False):
        span = was if abs(length - was) <= _STRETCH * was else length
        own = points[(points > origin + COINCIDENT) & (points < origin + span - COINCIDENT)]
        shares = np.append(0, (own - origin) / max(span, COINCIDENT))
        if len(own) and 1 - shares[-1] < _SLIVER * (shares[-1] - shares[-2]):
            shares = shares[:-1]
        starts.append(shares)
    return replace(
        old.mesh,
        events=events,
        segments=np.repeat(np.arange(len(starts)), [*map(len, starts)]),
        starts=np.concatenate(starts),
        shares=np.concatenate([np.diff(shares, append=1) for shares in starts]),
    )
