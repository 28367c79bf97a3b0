"""What was read from a table's file and what was not, as a record and in words."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any

# As `--json` prints it; docs/tables.md lists the keys.
Account = Mapping[str, Any]

_MOST_LISTED = 12


def lines(account: Account) -> list[str]:
    """The account for a terminal or a report. Names are quoted, so none can drive a terminal."""
    sheet = f", sheet {account['sheet']!r}" if account["sheet"] is not None else ""
    logger = f" ({account['logger']})" if account["logger"] else ""
    units = f", units in row {account['units_row']}" if account["units_row"] else ""
    used = account["rows_used"]
    told = [
        f"Read {account['file']}{sheet}{logger}: {used} row{'s' * (used != 1)} used, "
        f"{account['rows_skipped']} skipped",
        f"header in row {account['header_row']}{units}; columns used: "
        f"{listed(map(repr, account['columns_used'])) or 'none'}",
    ]
    if account["columns_skipped"]:
        told.append(f"columns not used: {listed(map(repr, account['columns_skipped']))}")
    told += [f"skipped {rows(each)}: {reason}" for reason, each in account["skipped"].items()]
    told += [f"sheet {name!r} not read: {why}" for name, why in account["other_sheets"].items()]
    return told


def rows(numbers: Sequence[int]) -> str:
    """Row numbers in words, such as "rows 3-5, 9"."""
    spans = []
    for _, group in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in group)
        spans.append(f"{first}-{rest[-1]}" if rest else str(first))
    return f"row{'s' * (len(numbers) != 1)} {listed(spans)}"


def listed(items: Iterable[str]) -> str:
    every = list(items)
    more = len(every) - _MOST_LISTED
    return ", ".join(every[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
