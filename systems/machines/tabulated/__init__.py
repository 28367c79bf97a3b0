"""Any displacement machine, from its tables of volume and port area."""

from vanecycle.systems.machines.tabulated.description import TabulatedDescription
from vanecycle.systems.machines.tabulated.expander import TabulatedExpander


class TabulatedMachine(TabulatedDescription):
    expander_type = TabulatedExpander
