"""Which effects a family of machines has: all, none, or each by the toss of a coin."""

import random
from typing import NamedTuple

from vanecycle.studies.evidence.convergence.duties import Document
from vanecycle.systems.machines.vane.description import VanePhysics

_SWITCHES = "leakage", "friction", "heat_transfer"


class Effects(NamedTuple):
    name: str
    physics: Document  # the `[physics]` table


REAL = Effects("real", {})


def ideal(kind: str) -> Effects:
    physics: Document = dict.fromkeys(_SWITCHES, False)
    if kind == "vane":
        physics |= {"leakage": "lumped", "seal": False, "port_flow": "ideal-nozzle"}
    return Effects("ideal", physics)


def draw_effects(rng: random.Random, kind: str) -> Effects:
    if kind == "radial":  # it has no switches
        return REAL
    return rng.choice([REAL, ideal(kind), _mixed(rng, kind)])


def _mixed(rng: random.Random, kind: str) -> Effects:
    physics: Document = {name: rng.random() < 0.5 for name in _SWITCHES}
    physics["port_flow"] = rng.choice(["real-nozzle", "ideal-nozzle"])
    if kind == "vane":
        physics["seal"] = rng.random() < 0.5
        physics["leakage"] = physics["leakage"] or rng.choice([False, "lumped"])
        physics["friction"] = physics["friction"] or rng.choice([False, "simple"])
        so_far = VanePhysics(**physics)
        for name, applies in (("lift_off", so_far.lifts), ("thermal_expansion", so_far.expands)):
            if applies:
                physics[name] = rng.random() < 0.5
    return Effects("mixed", physics)
