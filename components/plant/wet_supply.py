"""The quality of what an expander is fed, and the warning if it is wet unasked."""

from collections.abc import Iterator
from typing import Any

import casadi as ca

from vanecycle.components.language import Equations, Expr, Notice, Output
from vanecycle.components.plant.passage import FlowPassage

_DRY = 0.9995  # a quality that a message would round to 1


def inlet_quality(expander: Any, shown: bool = False) -> Output:
    """The vapour's share at the inlet. Above the critical pressure nothing is wet, so it is 1."""
    point = expander.entering
    dense = point.pressure >= expander.medium.fluid.critical_pressure
    lever = expander._kit.edges(point.level).quality(point.enthalpy)
    meaning = "Vapour's share of what the expander is fed; 1 when it is dry"
    return Output("inlet_quality", ca.if_else(dense, 1, point.quality), "", meaning, shown, lever)


def wet_supply(expander: Any) -> Equations:
    quality = inlet_quality(expander, shown=True)
    if expander._labels is None:
        yield quality
    yield Notice(
        "wet_supply",
        ca.if_else(_asked_quality(expander, set()) < 1, 1, quality.value - _DRY),
        "is fed wet, at an inlet quality of {quality:.3g}, which the case does not ask for. Heat "
        "its supply more, or pass less flow.",
        {"quality": quality.value},
        asked_by=(quality.value, *_qualities_ahead(expander, set())),
    )


def _qualities_ahead(part: Any, seen: set[Any]) -> Iterator[Expr]:
    """The quality at a part's inlet, and at each inlet back to where its flow was last heated."""
    yield part.entering.quality
    for feeder, _ in part._nodes[part.inlet].upstream:
        if isinstance(feeder, FlowPassage) and _passes_on(feeder, seen):
            yield from _qualities_ahead(feeder, seen | {feeder})


def _passes_on(feeder: Any, seen: set[Any]) -> bool:
    """Whether what enters this part decides how wet its outflow is."""
    return bool(feeder.inlets()) and feeder.kind not in ("heater", "side") and feeder not in seen


def _asked_quality(part: Any, seen: set[Any]) -> Expr:
    """The least quality that conditions state ahead of a part, back to where it was last heated."""
    found: list[Expr] = [1.0]
    for feeder, port in part._nodes[part.inlet].upstream:
        given = feeder._given
        if feeder.kind == "separator":
            found.append(float(port is feeder.vapour))
        elif "outlet_quality" in given or "quality" in given:
            found.append(given.get("outlet_quality", given.get("quality")))
        elif feeder.stated_phase() == "liquid":
            found.append(0.0)
        elif _passes_on(feeder, seen):
            found.append(_asked_quality(feeder, seen | {feeder}))
    return ca.mmin(ca.vcat(found))
