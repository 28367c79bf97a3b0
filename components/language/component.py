"""The component, and what its `equations` may yield."""

from collections.abc import Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

from vanecycle.components.language.symbols import Expr


@dataclass(frozen=True)
class Output:
    """A named expression that can be read back, fixed and differentiated.

    Those of the root component are the model's outputs, and so are any others that are `shown`.
    A value that is flat beyond its range, as a quality is, can be fixed through a `continued` one.
    """

    name: str
    value: Expr
    unit: str = ""
    meaning: str = ""
    shown: bool = False
    continued: Expr | None = None


@dataclass(frozen=True)
class Limit:
    """A `margin` that must not be negative; scale it to the order of one.

    The `message` follows the component's name and may quote `values` as format fields. A limit
    that is not `fatal` gives a warning. An optimiser keeps such a limit if its start does, unless
    `binding` says that it always must, or never need.
    """

    name: str
    margin: Expr
    message: str
    values: Mapping[str, Expr] = field(default_factory=dict)
    fatal: bool = True
    binding: bool | None = None


class Assumption(Limit):
    """What the equations take for granted, and a true solution bears out: a phase, the second law.

    It is no margin to design by. A warm start that breaks one is solved again from cold, and only
    a cold solve that breaks one is refused or, if it is not `fatal`, warned of.
    """


@dataclass(frozen=True)
class Notice(Limit):
    """A warning about a valid result, which an optimiser does not keep as a constraint.

    A model that fixes one of the quantities in `asked_by` below 1 asks for this, and is not warned.
    """

    fatal: bool = False
    asked_by: tuple[Expr, ...] = ()


class Wording(NamedTuple):
    """How a broken limit is told. Of those with one `message` and `scope`, one speaks for all."""

    message: str
    subject: str = ""  # of the message, if it is not the name of the limit's component
    scope: str = ""


Equations = Iterator[tuple[str, Expr, Expr] | Output | Limit]
# While it is set, each new component's arguments, with which a successor can be constructed.
ARGUMENTS: ContextVar[dict["Component", tuple]] = ContextVar("arguments")


class Component:
    """Parameters, variables, connectors and other components, and the equations between them.

    Whatever of these a public attribute holds, alone or in a list, tuple or dict, takes that
    attribute's dotted name.
    """

    _successor: "Component | None" = None
    _wraps_body: ClassVar[bool] = False  # what its `body` holds is named as if it held that itself
    _assembly: ClassVar[str | None] = None  # the `Assembly` that completes it, as "module:Class"

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        if (arguments or keywords) and cls.__init__ is object.__init__:
            raise TypeError(f"{cls.__name__}() takes no arguments")
        component = super().__new__(cls)
        if (noted := ARGUMENTS.get(None)) is not None:
            noted[component] = arguments, keywords
        return component

    def equations(self) -> Equations:
        """Yield `(name, left, right)` for each equation, and any `Output` and `Limit`."""
        yield from ()

    def _hand_over(self, new: Any, name: str) -> None:
        """Give the part that replaces it, at `name`, what it was told after its construction."""

    def _adopt(self, key: str, parts: Sequence["Component"]) -> None:
        """Learn of parts that a user has added under this key, to it or to what it holds."""


class Assembly(Component):
    """Completes the components that cannot state their equations until they know the whole wiring.

    It is made once for each model, from every component and connector by its dotted name, and its
    own outputs count as the root's.
    """

    def __init__(self, paths: Mapping[Any, str]) -> None:
        raise NotImplementedError

    def named(self, paths: Mapping[Any, str], symbols: Mapping[str, Expr]) -> None:
        """Learn the names of what it has added, and of all parameters and variables."""

    def wording(self, limit: str, message: str) -> Wording:
        """How the limit of this dotted name is told to the user."""
        return Wording(message)

    def start(self, model: Any, parameters: Any, tolerance: float) -> Any:
        """A solution, or start values by name, from which the `model` solves for `parameters`."""
        raise NotImplementedError


C = TypeVar("C", bound=Component)


def ring(members: Sequence[C]) -> list[tuple[C, C]]:
    """Declare that each member ends a period as the next began; return each (behind, ahead)."""
    pairs = list(zip(members, [*members[1:], members[0]], strict=True))
    for behind, ahead in pairs:
        behind._successor = ahead
    return pairs
