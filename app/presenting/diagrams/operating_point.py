"""The tiles and plots of one solved operating point."""

from vanecycle.presenting.diagrams import cycle, losses, machine
from vanecycle.presenting.figures import Figures
from vanecycle.presenting.headlines import headlines
from vanecycle.presenting.scales import Scales
from vanecycle.systems.problem import Outcome


def figures(outcome: Outcome, scales: Scales) -> Figures:
    outputs = outcome.outputs
    breakdown = losses.plots(outputs, scales)
    turning = machine.turning(outcome, scales, breakdown)
    return Figures(
        [scales.tile(name, outputs[name]) for name in headlines(outputs)],
        cycle.plots(outcome, scales.system)
        | machine.other_shafts(outcome, scales)
        | ({} if turning else breakdown),
        turning,
    )
