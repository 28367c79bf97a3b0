"""How closely a case as built gives the outputs of its design."""

from collections import defaultdict

from vanecycle.systems.problem import Outcome

_NEARLY_ZERO = 0.01  # of the largest output with the same unit
VANISHED = 1e-6  # in SI: what a solve leaves of an imbalance, or of a saturated feed's head


def deviation(design: Outcome, built: Outcome) -> tuple[str, float]:
    """The output that differs most, and its relative difference.

    One that is nearly zero counts against the others of its unit, and one that vanishes not at all.
    """
    units, values = design.problem.units, built.problem.parameters | built.outputs
    largest: dict[str, float] = defaultdict(float, {"": 1.0})
    for name, value in design.outputs.items():
        largest[units[name]] = max(largest[units[name]], abs(value)) if units[name] else 1.0
    differences = {
        name: abs(values[name] - value)
        / (max(abs(value), _NEARLY_ZERO * largest[units[name]]) or 1)
        for name, value in design.outputs.items()
        if name in values and max(abs(value), abs(values[name])) > VANISHED
    }
    return max(differences.items(), key=lambda item: item[1], default=("", 0.0))
