"""The keys of a machine that is known from its data sheet, and the rules that fill in the rest."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from vanecycle.components.language import Expr
from vanecycle.solvers.errors import InputError
from vanecycle.systems.defaults import given_or
from vanecycle.systems.description import Area, Length, Number, S, Section, Viscosity, Volume
from vanecycle.systems.machines.chambers import rules
from vanecycle.systems.machines.chambers.casing import bare_conductance
from vanecycle.systems.machines.chambers.description import ChamberDescription, Physics

_MISMATCH = 0.01  # between `intake_volume` and the dimensions, beyond which a case is warned
_HOPEFUL = (
    "This {type} has no machine.construction, so its defaults are hopeful: fine gaps, wide ports, "
    "little friction and no passages. They have overstated an open-drive expander's power by "
    '30 to 60%. For a real machine, set machine.construction to "hermetic" or "open-drive".'
)


class PassageKeys(Section):
    """The way through the casing between a flange and the ports."""

    area: Area | None = Field(
        None, gt=0, description="Effective area of the passage's throat; left out, by its rule"
    )
    surface: Area | None = Field(
        None, ge=0, description="Wall that the passage's gas wets; left out, 80 times its area"
    )
    volume: Volume | None = Field(
        None, gt=0, description="Volume of the passage; left out, what passes in two turns"
    )


class Oil(Section):
    film: Length | None = Field(
        None, ge=0, description="Oil on both walls of a gap together; left out, by its rule"
    )
    viscosity: Viscosity | None = Field(
        None, ge=0, description="Viscosity of the oil as it runs; left out, 5 mPa s"
    )


def filled(section: S, **defaults: Expr) -> S:
    """A copy of the section with these defaults in place of the keys that it leaves out."""
    values = {key: given_or(section, key, default) for key, default in defaults.items()}
    return section.model_copy(update=values)


class BoughtDescription(ChamberDescription):
    """A machine whose dimensions may follow from `intake_volume`, and the rest by rules."""

    dimensions: ClassVar[tuple[str, ...]]  # the keys that it needs, if it has no intake_volume
    volume_keys: ClassVar[tuple[str, ...]]  # those that together override an intake_volume

    volume_ratio: Number
    clearances: Any
    intake_volume: Volume | None = Field(
        None, gt=0, description="Volume closed off from the supply in a turn; sets the dimensions"
    )
    construction: Literal["hermetic", "open-drive"] | None = Field(
        None, description="Chooses the rules for the ports, gaps, oil and friction not given"
    )
    supply_passage: PassageKeys = Field(
        default_factory=PassageKeys, description="From the supply's flange, with a construction"
    )
    exhaust_passage: PassageKeys = Field(
        default_factory=PassageKeys, description="To the exhaust's flange, with a construction"
    )
    oil: Oil = Field(default_factory=Oil, description="Oil in the gaps, with a construction")

    @model_validator(mode="after")
    def _leave_to_rules(self) -> Self:
        """With a construction, a gap or a friction that is not given has no constant default."""
        for name in ("clearances", "friction") if self.construction else ():
            table = vars(self)[name] = getattr(self, name).model_copy()
            vars(table).update(dict.fromkeys(_left_out(table)))
        return self

    @property
    def geometry(self) -> Any:
        raise NotImplementedError

    @property
    def small_volume(self) -> Expr:
        """The volume that its dimensions close off at the high pressure, in a turn."""
        raise NotImplementedError

    @property
    def wanted_volume(self) -> Expr:
        """The `small_volume` that `intake_volume` asks for. A compressor takes in the large one."""
        volume: Expr = self.intake_volume
        return volume / self.volume_ratio if self.compresses else volume

    def own_rules(self, constants: rules.Rules) -> dict[str, Any]:
        """Its ports and its clearances, filled in by the rules of its type."""
        raise NotImplementedError

    def completed(self) -> Self:
        """A copy in which the rules of its construction stand for the keys that are left out."""
        if self.construction is None:
            return self
        constants, small = rules.RULES[self.construction], self.small_volume
        large = small * self.volume_ratio
        ends = [(constants.high_passage, small), (constants.low_passage, large)]
        supply, exhaust = ends[::-1] if self.compresses else ends
        tables = {
            "supply_passage": _passage(self.supply_passage, *supply),
            "exhaust_passage": _passage(self.exhaust_passage, *exhaust),
            "oil": filled(self.oil, film=constants.oil_film, viscosity=rules.OIL_VISCOSITY),
            "friction": filled(
                self.friction,
                mean_pressure=constants.friction(large),
                drag=constants.drag,
                load_share=constants.load_share,
            ),
            "thermal": filled(
                self.thermal, ambient_conductance=constants.mount + bare_conductance(large)
            ),
        }
        return self.model_copy(update=tables | self.own_rules(constants))

    def idle_keys(self, physics: Physics) -> Iterator[tuple[str, str]]:
        yield from super().idle_keys(physics)
        passages = "supply_passage", "exhaust_passage"
        for table in () if self.construction else (*passages, "oil"):
            yield table, "without machine.construction"
        for table in () if physics.heat_transfer else passages:
            yield f"{table}.surface", "with physics.heat_transfer = false"
        if not physics.friction:
            yield "oil.viscosity", "with physics.friction = false"
        if not physics.leakage:
            yield "oil", "with physics.leakage = false, which leaves no gaps"

    def check(self, physics: Physics) -> list[str]:
        absent = [key for key in self.dimensions if getattr(self, key) is None]
        if absent and self.intake_volume is None:
            raise InputError(
                "is missing. Give it, or machine.intake_volume from the data sheet.",
                f"machine.{absent[0]}",
            )
        warnings = super().check(physics)
        if self.intake_volume is not None:
            warnings += self._overridden()
        if self.construction is None and self._relies_on_defaults(physics):
            warnings.append(_HOPEFUL.format(type=vars(self)["type"]))
        return warnings

    def _overridden(self) -> list[str]:
        ratio = float(self.small_volume / self.wanted_volume)
        if abs(ratio - 1) <= _MISMATCH:
            return []
        keys = ", ".join(f"machine.{key}" for key in self.volume_keys)
        return [
            f"machine.intake_volume is overridden: {keys} give {ratio:.3g} times as much. "
            "Leave one of them out to keep it."
        ]

    def _relies_on_defaults(self, physics: Physics) -> bool:
        tables = (self.clearances, physics.leakage), (self.friction, physics.friction)
        return any(is_on and _left_out(table) for table, is_on in tables)


def _left_out(table: Section) -> set[str]:
    return set(type(table).model_fields) - table.model_fields_set


def _passage(keys: PassageKeys, throat: float, volume: Expr) -> PassageKeys:
    """The passage through which this `volume` flows in a turn."""
    area = given_or(keys, "area", throat * volume ** (2 / 3))
    sizes = {"surface": rules.PASSAGE_SURFACE * area, "volume": rules.PASSAGE_VOLUME * volume}
    return filled(keys, area=area, **sizes)
