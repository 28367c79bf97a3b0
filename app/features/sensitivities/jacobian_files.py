"""Sensitivities as files for other tools: CSV, NumPy, MATLAB and pictures."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from vanecycle.features.sensitivities.figures import tornadoes
from vanecycle.features.shared.exports import PICTURES, packed
from vanecycle.presenting.formats import FORMAT, csv_text, finite_or_none
from vanecycle.solvers.errors import InputError
from vanecycle.studies.sensitivities.study import Sensitivities


def content(found: Sensitivities, path: Path) -> str | bytes:
    """What a file of this name holds. A picture is the tornado plot of the leading output."""
    suffix = path.suffix.lower()
    if suffix not in PICTURES:
        return csv_text(_lines(found)) if suffix == ".csv" else packed(_arrays(found), suffix)
    from vanecycle.presenting.charts import canvas

    for plot in tornadoes(found).values():
        return canvas.image(canvas.figure(plot), suffix[1:])
    raise InputError(f"{path} would be empty, as no elasticity differs from zero. Use .csv.")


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
