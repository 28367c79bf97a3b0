"""The second law, as an assumption that each part's solution must bear out."""

from vanecycle.components.language import Assumption, Expr


def second_law(entropy_made: Expr, slack: Expr) -> Assumption:
    """The assumption that `entropy_made`, in W/K, is not negative, within a numerical `slack`."""
    return Assumption(
        "entropy",
        1 + entropy_made / (slack + 1e-30),
        "would destroy {entropy:.3g} W/K of entropy, against the second law. Check the states "
        "that enter and leave it.",
        {"entropy": -entropy_made},
    )
