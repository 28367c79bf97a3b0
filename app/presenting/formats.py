"""Results as JSON and CSV, written so that numbers stay exact and text stays text."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from vanecycle.solvers.errors import SolveError

FORMAT = 1  # the version of every stored result


def json_text(record: Mapping[str, Any]) -> str:
    """Strict JSON, which has no place for a number that is not finite."""
    try:
        return json.dumps(record, indent=2, allow_nan=False, default=lambda v: v.tolist()) + "\n"
    except ValueError:
        raise SolveError("The result holds a number that is not finite, so it is none.") from None


def finite_or_none(value: float) -> float | None:
    """The value, or None if it is not finite: JSON and spreadsheets have no infinity."""
    return float(value) if math.isfinite(value) else None


def column_title(name: str, unit: str) -> str:
    """A column's title, in the form that `table_files.read` reads."""
    return f"{name} [{unit or '-'}]"


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """CSV in which no text can start a formula or a new row. None is an empty cell."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue()


def _inert(cell: object) -> object:
    if isinstance(cell, float):
        return repr(float(cell))
    if not isinstance(cell, str):
        return cell
    # A spreadsheet set to split at semicolons starts a cell after each of them too.
    return re.sub(r"""(^|;)(?=[ "]*[-=+@])""", r"\1'", re.sub(r"[\s\x00-\x1f]+", " ", cell))
