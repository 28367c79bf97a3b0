"""Sensitivities as JSON, as files and as tables."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from vanecycle.cases.reportable import StudyResult
from vanecycle.features.sensitivities import jacobian_files
from vanecycle.features.sensitivities.figures import NEGLIGIBLE, figures
from vanecycle.presenting.blocks import Block, Brief, TableBlock, TableCell
from vanecycle.presenting.formats import finite_or_none, json_text
from vanecycle.presenting.headlines import headlines, to_draw
from vanecycle.presenting.scales import Scales
from vanecycle.reading import files
from vanecycle.studies.sensitivities.study import Sensitivities

_LEADING = 2  # outputs on a screen, if none were chosen


@dataclass(frozen=True, repr=False)
class SensitivityResult(Sensitivities, StudyResult):
    """The derivatives of a case's outputs (rows) by its parameters (columns), in SI."""

    kind, report_kind = "Sensitivities", "Sensitivities"
    figure_blocks = figures

    operating_point: dict[str, Any] = field(kw_only=True, repr=False)  # the solve's summary
    chosen: bool = field(default=False, kw_only=True, repr=False)  # whether outputs were named

    def by_name(self, matrix: np.ndarray) -> dict[str, dict[str, float]]:
        """The Jacobian or the elasticities, as {output: {path: value}}."""
        rows = zip(self.outputs, matrix.tolist(), strict=True)
        return {name: dict(zip(self.parameters, row, strict=True)) for name, row in rows}

    def summary(self) -> dict[str, Any]:
        keys = "worst_case", "root_sum_square", "effects", "shares"
        return self.operating_point | {
            "outputs": self.operating_point["outputs"] | self.outputs,
            "sensitivities": self.by_name(self.jacobian),
            "elasticities": {
                name: {path: finite_or_none(value) for path, value in row.items()}
                for name, row in self.by_name(self.elasticities).items()
            },
            "parameters": self.parameters,
            "units": self.units,
            "tolerances": self.tolerances,
            "spreads": {
                name: {key: getattr(spread, key) for key in keys}
                for name, spread in self.spreads.items()
            },
        }

    def write_files(self, folder: Path) -> None:
        self.write_file(folder / "sensitivities.csv")
        self.write_file(folder / "sensitivities.json")

    def write_file(self, path: Path) -> None:
        """Write one file, in the format that its name ends in."""
        is_json = path.suffix.lower() == ".json"
        content = json_text(self.summary()) if is_json else jacobian_files.content(self, path)
        files.write_file(path, content, self.document.files)

    def brief(self, scales: Scales) -> Brief:
        names = list(self.outputs) if self.chosen else headlines(self.outputs)[:_LEADING]
        blocks: list[Block] = []
        for name in names:
            ranking = self._ranking(name, scales)
            # The elasticity ranks them, so it is the last column to give way.
            rows = [(path, size, *slope, value) for path, value, *slope, size in ranking.rows]
            header = "parameter", "elasticity", "derivative", "unit", "value"
            blocks.append(ranking._replace(header=header, rows=rows))
            spread = self._spread(name, scales)
            blocks.append(spread._replace(rows=[*spread.rows[-2:], *spread.rows[:-2]]))
        rest = f"all {len(self.outputs)} outputs" if len(names) < len(self.outputs) else ""
        return Brief(blocks, rest, asked=self.chosen)

    def main_blocks(self, scales: Scales) -> list[Block]:
        blocks: list[Block] = []
        for name in self.outputs:
            tables = self._ranking(name, scales), self._spread(name, scales)
            blocks += [each._replace(folded=name != to_draw(self.outputs)[0]) for each in tables]
        return blocks

    def _ranking(self, name: str, scales: Scales) -> TableBlock:
        rows = []
        for path, derivative, elasticity in self.ranked(name):
            value = self.parameters[path]
            effect = derivative * (value or 1.0)
            if scales.noise and (
                abs(elasticity) < NEGLIGIBLE and value or scales.is_noise(name, effect)
            ):
                derivative = elasticity = 0.0
            slope = scales.slope(name, path, derivative), scales.slope_unit(name, path)
            rows.append(
                (path, scales.text(path, value), *slope, finite_or_none(round(elasticity, 4)))
            )
        header = "parameter", "value", "derivative", "unit", "elasticity"
        caption = f"{name} = {scales.text(name, self.outputs[name])}"
        title = f"Derivatives of {name}"
        return TableBlock(title, header, rows, caption=caption, foremost="Most influential")

    def _spread(self, name: str, scales: Scales) -> TableBlock:
        def size(of: str, value: float) -> str:
            sign = "+/-" if scales.plain else "±"
            return f"{sign} {scales.change(of, abs(value)):.4g} {scales.unit(of)}".strip()

        rows: list[tuple[TableCell, ...]] = []
        if (spread := self.spreads.get(name)) and not scales.is_noise(name, spread.worst_case):
            for path, effect in spread.effects.items():
                share = round(100 * spread.shares[path], 1)
                rows.append((path, size(path, self.tolerances[path]), size(name, effect), share))
            rows.append(("root sum square", None, size(name, spread.root_sum_square), None))
            rows.append(("worst case", None, size(name, spread.worst_case), None))
        header = "parameter", "tolerance", f"effect on {name}", "share, %"
        return TableBlock(f"Effect of the tolerances on {name}", header, rows)
