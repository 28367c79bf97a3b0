"""The rotary vane expander. A run from a stored model imports only its description."""

from typing import ClassVar

from vanecycle.systems.machines.late import late
from vanecycle.systems.machines.vane.checks import check_machine
from vanecycle.systems.machines.vane.description import VaneDescription


class VaneMachine(VaneDescription):
    expander_type = late(f"{__name__}.expander:VaneExpander")
    outline: ClassVar = late(f"{__name__}.outline:draw")
    drawing: ClassVar = late(f"{__name__}.drawing:drawing")
    check: ClassVar = check_machine
