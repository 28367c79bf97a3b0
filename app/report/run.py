"""The report of one solved case."""

from vanecycle.report import cycle, losses, machine
from vanecycle.report.content import Report, Table
from vanecycle.report.headlines import headlines
from vanecycle.report.labels import Scales
from vanecycle.result import Result
from vanecycle.units import UnitSystem


def report(result: Result, system: UnitSystem) -> Report:
    outcome, outputs = result.outcome, result.outputs
    scales = Scales(result.units, system)
    meanings = outcome.problem.outputs
    rows = [
        (name, scales.value(name, value), scales.unit(name), meanings.get(name, "Solved for"))
        for name, value in outputs.items()
    ]
    breakdown = losses.plots(outputs, scales)
    turning = machine.turning(outcome, scales, breakdown)
    return Report(
        "Operating point",
        [scales.tile(name, outputs[name]) for name in headlines(outputs)],
        result.warnings,
        cycle.plots(outcome, system) | ({} if turning else breakdown),
        turning,
        [
            Table("Outputs", ("Output", "Value", "Unit", "Meaning"), rows),
            *cycle.tables(outcome, system),
        ],
    )
