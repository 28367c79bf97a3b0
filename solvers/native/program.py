"""A function as calls of routines, so that what it repeats is written, and compiled, only once.

Groups that do the same operations share a routine, whatever values and constants they work on.
"""

from collections import defaultdict
from typing import NamedTuple

import casadi as ca

from vanecycle.solvers.native.graph import Graph, Group, Instruction

# Operands are earlier lines. OP_INPUT loads a slot, and OP_OUTPUT stores one.
Routine = tuple[Instruction, ...]


class Call(NamedTuple):
    routine: Routine
    slots: list[int]  # one for each of its loads and stores, in their order
    constants: list[float]


class Program(NamedTuple):
    """The calls pass values in numbered slots, of which the first hold the function's inputs."""

    input_sizes: list[int]
    slot_count: int
    fixed: dict[int, float]  # the slots of outputs that are constants
    calls: list[Call]
    outputs: list[int]


def program(function: ca.Function) -> Program:
    """Of a function of scalar operations that has one output."""
    graph = Graph(function)
    groups = [(group, graph.shapes(group)) for group in graph.groups()]
    stored = _stored(graph, groups).union(range(graph.input_count))
    slots = {value: slot for slot, value in enumerate(sorted(stored))}
    return Program(
        graph.input_sizes,
        len(slots),
        {slots[value]: number for value, number in graph.constants.items() if value in slots},
        [_Writer(graph, shapes, slots).call() for _, shapes in groups],
        [slots[value] for value in graph.outputs],
    )


def _stored(graph: Graph, groups: list[tuple[Group, dict[int, int]]]) -> set[int]:
    """The values that are needed outside their group, and their likes in the groups like it."""
    needed = set(graph.outputs)
    for group, shapes in groups:
        operands = (operand for value in group for operand in graph.steps[value].operands)
        needed.update(v for v in operands if v not in shapes and v not in graph.constants)
    alike = defaultdict(list)
    for _, shapes in groups:
        alike[frozenset(shapes.values())].append(shapes)
    for family in alike.values():
        wanted = {shape for shapes in family for v, shape in shapes.items() if v in needed}
        needed.update(v for shapes in family for v, shape in shapes.items() if shape in wanted)
    return needed


class _Writer:
    """Writes one group, in an order that its shapes decide and not its place in the function."""

    def __init__(self, graph: Graph, shapes: dict[int, int], slots: dict[int, int]) -> None:
        self._graph, self._shapes, self._slots = graph, shapes, slots
        self._steps: list[Instruction] = []
        self._lines: dict[int, int] = {}  # on which each value stands
        self._used_slots: list[int] = []
        self._constants: list[float] = []

    def call(self) -> Call:
        shapes, lines = self._shapes, self._lines
        pending = sorted(
            (value for value in shapes if value in self._slots), key=shapes.__getitem__
        )
        while pending:
            operands = self._graph.operands(pending[-1], shapes)
            if waiting := [value for value in operands if value in shapes and value not in lines]:
                pending += waiting
            elif (value := pending.pop()) not in lines:
                operation = self._graph.steps[value].operation
                lines[value] = self._write(operation, *map(self._line, operands))
                if value in self._slots:
                    self._used_slots.append(self._slots[value])
                    self._write(ca.OP_OUTPUT, lines[value])
        return Call(tuple(self._steps), self._used_slots, self._constants)

    def _line(self, value: int) -> int:
        if value in self._graph.constants:
            self._constants.append(self._graph.constants[value])
            return self._write(ca.OP_CONST)
        if value not in self._lines:
            self._used_slots.append(self._slots[value])
            self._lines[value] = self._write(ca.OP_INPUT)
        return self._lines[value]

    def _write(self, operation: int, *operands: int) -> int:
        self._steps.append(Instruction(operation, operands))
        return len(self._steps) - 1
