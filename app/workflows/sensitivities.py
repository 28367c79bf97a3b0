"""Sensitivities of a case with its `[tolerances]`, as JSON, text and files for other tools."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from vanecycle import display, files
from vanecycle.case import Case
from vanecycle.formats import FORMAT, csv_text, finite_or_none, json_text
from vanecycle.reading.sections import Option
from vanecycle.result import Result, finite
from vanecycle.solvers.errors import InputError
from vanecycle.studies import access
from vanecycle.studies import sensitivities as study
from vanecycle.studies.sensitivities import Sensitivities
from vanecycle.systems.description import Unit
from vanecycle.units import UnitSystem
from vanecycle.workflows import common

_PICTURES = ".png", ".svg", ".pdf"
_SUFFIXES = ".csv", ".json", ".npz", ".mat", *_PICTURES
_ROWS_PRINTED = 8  # for each output, when neither outputs nor parameters were chosen


def sensitivities(
    result: Result, of: Iterable[str] | None = None, wrt: Iterable[str] | None = None
) -> Sensitivities:
    with result.case.document.located():
        found = study.sensitivities(
            result.outcome, _names(of), _names(wrt), tolerances(result.case)
        )
    for name, row in _nested(found, found.jacobian).items():
        finite(row, f"The derivative of {name} by ")
    return found


def _names(given: Iterable[str] | None) -> list[str] | None:
    return None if given is None else [given] if isinstance(given, str) else list(given)


def tolerances(case: Case) -> dict[str, float]:
    """Each is plus or minus, in its parameter's unit or in per cent of its value."""
    reader, table = case.document.reader, case.document.written("tolerances") or {}
    stated = reader.value(table, [Option(dict[str, Any], ())], "tolerances")
    access.require_inputs(case.problem, stated)
    widths = {}
    for path, written in stated.items():
        key, relative = f"tolerances.{path}", common.is_relative(written)
        if isinstance(written, str):
            written = re.sub(r"^\s*(±|\+/?-)", "", written)
        unit = Unit("") if relative else common.unit(case, path, difference=True)
        width = reader.quantity(written, unit, key)
        if width < 0:
            raise InputError("is negative. Give the size of the tolerance, with no sign.", key)
        widths[path] = width * abs(case.problem.parameters[path]) if relative else width
    return widths


def _nested(found: Sensitivities, matrix: np.ndarray) -> dict[str, dict[str, float]]:
    rows = zip(found.outputs, matrix.tolist(), strict=True)
    return {name: dict(zip(found.parameters, row, strict=True)) for name, row in rows}


def summary(result: Result, found: Sensitivities) -> dict[str, Any]:
    """The object that `--json` prints."""
    return result.summary() | {
        "outputs": result.outputs | found.outputs,
        "sensitivities": _nested(found, found.jacobian),
        "elasticities": {
            name: {path: finite_or_none(value) for path, value in row.items()}
            for name, row in _nested(found, found.elasticities).items()
        },
        "parameters": found.parameters,
        "units": found.units,
        "tolerances": found.tolerances,
        "spreads": {
            name: {
                key: getattr(spread, key)
                for key in ("worst_case", "root_sum_square", "effects", "shares")
            }
            for name, spread in found.spreads.items()
        },
    }


def is_folder(path: Path) -> bool:
    """Whether --out names a folder. A file of a type that cannot be written is refused."""
    if path.is_dir() or not path.suffix:
        return True
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"--out {path} must be a folder, or end in one of {', '.join(_SUFFIXES)}.")
    return False


def save(result: Result, found: Sensitivities, path: Path) -> Path:
    suffix, inputs = path.suffix.lower(), result.case.document.files
    if suffix in _PICTURES:
        from vanecycle.report import write_tornado

        return write_tornado(found, path, inputs)
    if suffix == ".json":
        return files.write_file(path, json_text(summary(result, found)), inputs)
    if suffix == ".csv":
        return files.write_file(path, csv_text(_lines(found)), inputs)
    return files.write_file(path, _packed(_arrays(found), suffix), inputs)


def _lines(found: Sensitivities) -> Iterator[list[Any]]:
    spread_titles = ["tolerance", "effect", "share"] if found.tolerances else []
    yield ["output", "parameter", "derivative", "unit", "elasticity", *spread_titles]
    for name in found.outputs:
        for path, derivative, elasticity in found.ranked(name):
            cells = [
                name,
                path,
                derivative,
                found.unit(name, path),
                finite_or_none(elasticity),
            ]
            if spread := found.spreads.get(name):
                cells += [
                    each.get(path) for each in (found.tolerances, spread.effects, spread.shares)
                ]
            yield cells


def _arrays(found: Sensitivities) -> dict[str, np.ndarray]:
    arrays: dict[str, Any] = {
        "format": FORMAT,
        "jacobian": found.jacobian,
        "elasticities": found.elasticities,
        "warnings": np.array(found.warnings, dtype=str),
    }
    for kind, values in (("output", found.outputs), ("parameter", found.parameters)):
        arrays[f"{kind}s"], arrays[f"{kind}_values"] = list(values), list(values.values())
        arrays[f"{kind}_units"] = [found.units[name] for name in values]
    if found.tolerances:
        arrays["toleranced"], arrays["tolerances"] = zip(*found.tolerances.items(), strict=True)
        arrays["effects"] = [
            [s.effects[p] for p in found.tolerances] for s in found.spreads.values()
        ]
    return {name: np.array(value) for name, value in arrays.items()}


def _packed(arrays: Mapping[str, Any], suffix: str) -> bytes:
    buffer = io.BytesIO()
    if suffix == ".npz":
        np.savez(buffer, **arrays)
    else:
        from scipy.io import savemat

        # As objects, names become cell arrays rather than padded rows of characters.
        savemat(
            buffer, {k: v.astype(object) if v.dtype.kind == "U" else v for k, v in arrays.items()}
        )
    return buffer.getvalue()


def text(case: Case, found: Sensitivities, system: UnitSystem, brief: bool) -> str:
    parts = [display.one_line(case.title)]
    for name, value in found.outputs.items():
        ranked = found.ranked(name)[: _ROWS_PRINTED if brief else None]
        rows = [_row(case, name, found.parameters[each.path], each, system) for each in ranked]
        table = display.table(rows, ("parameter", "value", "derivative", "unit", "elasticity"))
        parts.append(f"{name} = {common.text(case, name, value, system)}\n{table}")
        if name in found.spreads:
            parts.append(_spread_text(case, found, name, system))
    if brief and len(found.parameters) > _ROWS_PRINTED:
        parts.append(
            f"These are the first {_ROWS_PRINTED} of each. --of, --json and --out give all."
        )
    return "\n\n".join(parts)


def _row(case: Case, name: str, value: float, each: study.Influence, system: UnitSystem) -> tuple:
    step, per = common.shown(case, each.path, 1.0, system, difference=True)
    slope, unit = common.shown(case, name, each.derivative / step, system, difference=True)
    unit = f"{unit} per {per}".strip() if per else unit
    elasticity = finite_or_none(round(each.elasticity, 4))
    return each.path, common.text(case, each.path, value, system), slope, unit, elasticity


def _spread_text(case: Case, found: Sensitivities, name: str, system: UnitSystem) -> str:
    def size(of: str, value: float) -> str:
        number, unit = common.shown(case, of, abs(value), system, difference=True)
        return f"+/- {number:.4g} {unit}".strip()

    spread = found.spreads[name]
    rows: list[tuple[Any, ...]] = [
        (
            path,
            size(path, found.tolerances[path]),
            size(name, effect),
            round(100 * spread.shares[path], 1),
        )
        for path, effect in spread.effects.items()
    ]
    rows.append(("root sum square", None, size(name, spread.root_sum_square), None))
    rows.append(("worst case", None, size(name, spread.worst_case), None))
    return display.table(rows, ("parameter", "tolerance", f"effect on {name}", "share, %"))
