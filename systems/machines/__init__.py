"""Each type of expander in a folder of its own, beside what the types share."""

import pkgutil
from typing import Any

MACHINES = {
    "vane": "vanecycle.systems.machines.vane:VaneMachine",
    "piston": "vanecycle.systems.machines.piston:PistonMachine",
    "scroll": "vanecycle.systems.machines.scroll:ScrollMachine",
    "screw": "vanecycle.systems.machines.screw:ScrewMachine",
    "spool": "vanecycle.systems.machines.spool:SpoolMachine",
    "tabulated": "vanecycle.systems.machines.tabulated:TabulatedMachine",
    "radial": "vanecycle.systems.machines.radial:RadialMachine",
    "lemort": "vanecycle.systems.machines.lemort:LemortMachine",
    "efficiency": "vanecycle.systems.machines.efficiency:EfficiencyMachine",
}


def machine_type(name: str) -> Any:
    """The description of the machine of this type, which is imported only now."""
    return pkgutil.resolve_name(MACHINES[name])
