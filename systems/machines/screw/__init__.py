"""The screw expander."""

from typing import ClassVar

from vanecycle.systems.machines.outline import either_way
from vanecycle.systems.machines.screw.description import ScrewDescription
from vanecycle.systems.machines.screw.drawing import drawing
from vanecycle.systems.machines.screw.expander import ScrewExpander
from vanecycle.systems.machines.screw.outline import draw


class ScrewMachine(ScrewDescription):
    expander_type = ScrewExpander
    outline: ClassVar = either_way(draw, ScrewDescription.layout)
    drawing: ClassVar = drawing
