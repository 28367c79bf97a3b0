"""Sensitivities as files for other tools: CSV, JSON, NumPy, MATLAB and pictures."""

import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from vanecycle import files
from vanecycle.formats import FORMAT, csv_text, finite_or_none, json_text
from vanecycle.result import Result
from vanecycle.solvers.errors import InputError
from vanecycle.studies.sensitivities.study import Sensitivities
from vanecycle.workflows.sensitivities import summary

_PICTURES = ".png", ".svg", ".pdf"
_SUFFIXES = ".csv", ".json", ".npz", ".mat", *_PICTURES


def is_folder(path: Path) -> bool:
    """Whether --out names a folder. A file of a type that cannot be written is refused."""
    if path.is_dir() or not path.suffix:
        return True
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"--out {path} must be a folder, or end in one of {', '.join(_SUFFIXES)}.")
    return False


def save(result: Result, found: Sensitivities, path: Path) -> None:
    """To the file of this name or, in a folder, as CSV and as JSON."""
    if is_folder(path):
        _save(result, found, path / "sensitivities.csv")
        _save(result, found, path / "sensitivities.json")
    else:
        _save(result, found, path)


def _save(result: Result, found: Sensitivities, path: Path) -> Path:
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
            cells = [name, path, derivative, found.unit(name, path), finite_or_none(elasticity)]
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
