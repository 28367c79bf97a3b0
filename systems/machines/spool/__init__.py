"""The rotating spool expander."""

from vanecycle.systems.machines.spool.description import SpoolDescription
from vanecycle.systems.machines.spool.expander import SpoolExpander
from vanecycle.systems.machines.spool.outline import draw


class SpoolMachine(SpoolDescription):
    expander_type = SpoolExpander
    outline = draw
