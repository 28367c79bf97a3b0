"""Whether stored rows belong to this sweep, and what their user must be told about them."""

import math
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from vanecycle.solvers.errors import InputError
from vanecycle.studies.sweep.identity import Identity
from vanecycle.studies.sweep.store import Store

_REDO = "Add --redo (in Python, redo=True) to solve the stored rows again. A copy of them is kept."
# The factors by which a unit has been misread: a turn for a radian, or one prefix for another.
_SLIPS = math.tau, 1e3, 1e6, 1e9


class Correction(NamedTuple):
    """A fault that a release corrected, as it bears on one sweep."""

    release: str  # the first without it
    fault: str  # completes "vanecycle 0.1.0, which ..."
    reaches: bool = False  # whether it may have spoilt a row of this sweep
    misread: Collection[str] = ()  # the keys, or POINTS, to which it may have given other values


def resume(
    store: Store, now: Identity, corrections: Sequence[Correction], redo: bool
) -> tuple[list[str], list[int]]:
    """Refuse the rows of another sweep. Returns warnings about older rows, and the runs of those.

    With `redo` the caller will drop those rows, so they need not fit the present points.
    """
    notices, outdated = [], []
    for run in store.runs():
        before = run.identity
        since = [each for each in corrections if _order(before.release) < _order(each.release)]
        changed = now.changes(before)
        _refuse_changes(store, before, now, changed, since, redo)
        found = _warnings(before, now, changed, since)
        if found or _order(before.release) < _order(now.release):
            outdated.append(run.number)
        rows = f"{run.rows} stored {'row is' if run.rows == 1 else 'rows are'}"
        notices += [f"{rows} from vanecycle {before.release}, which {text}" for text in found]
    return [*notices, _REDO] if notices else [], outdated


def _refuse_changes(
    store: Store,
    before: Identity,
    now: Identity,
    changed: list[str],
    since: list[Correction],
    redo: bool,
) -> None:
    misread = {key: each.fault for each in since for key in each.misread}
    by_user, unclear = [], []
    for key in changed:
        slip = _is_slip(before.values.get(key), now.values.get(key))
        if key not in misread or slip is False:
            by_user.append(key)
        elif slip is None:
            unclear.append(key)
    if by_user or unclear and not redo:
        message = (
            f"{store.path} holds a different sweep: {', '.join((by_user or unclear)[:6])} changed. "
            "Undo that to resume it, or choose another folder, or delete this file to begin again."
        )
        if not by_user:
            message += (
                f" If you changed nothing, its rows are wrong: they are from vanecycle "
                f"{before.release}, which {misread[unclear[0]]}. {_REDO}"
            )
        raise InputError(message)


def _is_slip(before: str | None, now: str | None) -> bool | None:
    """Whether a misread unit accounts for a change. None if it is of a table or of the points."""
    try:
        ratio = float(before or "") / float(now or "")
    except ValueError:
        return None
    except ZeroDivisionError:
        return False
    return any(math.isclose(ratio, slip) or math.isclose(ratio, 1 / slip) for slip in _SLIPS)


def _warnings(
    before: Identity, now: Identity, changed: list[str], since: list[Correction]
) -> list[str]:
    warnings = []
    for each in since:
        if keys := [key for key in changed if key in each.misread]:
            warnings.append(f"{each.fault}. They are wrong, as it misread {', '.join(keys)}.")
        elif each.reaches:
            warnings.append(f"{each.fault}. They may be wrong.")
    if keys := now.new_defaults(before):
        warnings.append(f"had another default for {', '.join(keys)}.")
    if names := [name for name in now.outputs if name not in before.outputs]:
        warnings.append(f"did not give {', '.join(names)}, so the table has no such column.")
    return warnings


def _order(release: str) -> tuple[int, ...]:
    return tuple(int(number) for number in re.findall(r"\d+", release)[:3])
