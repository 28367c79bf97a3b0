"""The order in which the averaged equations can be solved, from their pattern alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vanecycle.solvers.structure import blocks


class Block(NamedTuple):
    """Equations and as many unknowns, by index."""

    rows: np.ndarray
    columns: np.ndarray

    @classmethod
    def of(cls, parts: "Sequence[Block]") -> "Block":
        none = np.empty(0, int)
        return cls(*(np.sort(np.concatenate([none, *(p[k] for p in parts)])) for k in (0, 1)))


Levels = list[list[Block]]  # the blocks of one level need nothing from each other


def ordered(
    rows: Sequence[set[int]], averages: set[int], guessed_from: Sequence[set[int]]
) -> tuple[Levels, Levels, Levels]:
    """The blocks that need no average, those that an average needs in turn, and the rest.

    `rows` holds the unknowns of each equation, and `guessed_from` those of each unknown's guess.
    """
    found = blocks(rows)
    uses = [set().union(*(rows[row] for row in equations)) for equations, _ in found]
    late, needed = set(averages), set(averages)
    for (_, columns), used in zip(found, uses, strict=True):
        if used & late:
            late.update(columns)
    for (_, columns), used in zip(found[::-1], uses[::-1], strict=True):
        if needed.intersection(columns):
            needed |= used
    stages: list[dict[int, list[Block]]] = [defaultdict(list) for _ in range(3)]
    depths = [0] * len(rows)
    for (equations, columns), used in zip(found, uses, strict=True):
        sources = used.union(*(guessed_from[i] for i in columns if i not in averages))
        depth = 1 + max(depths[i] for i in sources)
        for index in columns:
            depths[index] = depth
        stage = 0 if columns[0] not in late else 1 if columns[0] in needed else 2
        stages[stage][depth].append(Block(np.array(equations), np.array(columns)))
    before, coupled, after = ([stage[depth] for depth in sorted(stage)] for stage in stages)
    return before, coupled, after


def cut(levels: Levels, size: int) -> Iterator[Levels]:
    """The levels in runs of about `size` unknowns. A wide level is cut too, but no block."""
    run: Levels = []
    count = 0
    for level in levels:
        run.append([])
        for block in level:
            if count >= size:
                yield [each for each in run if each]
                run, count = [[]], 0
            run[-1].append(block)
            count += len(block.columns)
    if count:
        yield run
