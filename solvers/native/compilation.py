"""A function's machine code, found in the cache by its content or else asked for.

Nothing ever waits for the compiler or fails for want of one: until a library is there, CasADi's
virtual machine gives the same numbers.
"""

import hashlib
import json
import math
import time
from collections.abc import Sequence
from weakref import WeakSet

import numpy as np

from vanecycle.solvers import cache
from vanecycle.solvers.native import postponement, toolchain
from vanecycle.solvers.native.function import KernelFunction
from vanecycle.solvers.native.library import INTERFACE, Library

_GLANCE = 0.1  # s, between looks for a library that was asked for
_SAMPLED = 7  # nodes


class Compilation:
    """One function, and its library once there is one."""

    def __init__(self, function: KernelFunction, patience: int = 0) -> None:
        """The cache is searched, or the library asked for, only after `patience` calls."""
        self._function, self._patience = function, patience
        self._library: Library | None = None
        self._sample: list[list] = []  # arguments on which the builder tries the library
        self._asked, self._next_look = False, -math.inf

    @property
    def ready(self) -> bool:
        return self._library is not None

    @property
    def _possible(self) -> bool:
        return not (self._function.calls_others or toolchain.disabled())

    def evaluate(self, arguments: Sequence[np.ndarray], count: int) -> np.ndarray | None:
        """As `Library` does; None while there is none."""
        if not self._possible:
            return None
        if self._library is None:
            self._seek(arguments, count)
        return self._library(arguments, count) if self._library else None

    def _seek(self, arguments: Sequence[np.ndarray], count: int) -> None:
        if not self._sample:
            _called.add(self)
            *varying, shared = arguments
            nodes = (np.reshape(rows, (count, -1))[:_SAMPLED] for rows in varying)
            self._sample = [values.tolist() for values in (*nodes, shared)]
        self._patience -= 1
        function, now = self._function, time.monotonic()
        if now < self._next_look or (self._patience >= 0 and not function.digest):
            return
        if self._patience < 0 and not postponement.lasts():
            self.ask()
        else:
            if not function.digest and cache.has_any(self._family):
                function.keep()
            self._library = self._load()
        self._next_look = time.monotonic() + _GLANCE

    def ask(self) -> None:
        """After a first call, load the library or else, once only, have it built."""
        if self.ready or not (self._possible and self._sample):
            return
        if not self._asked:
            self._function.keep()
        self._library = self._load()
        if not (self.ready or self._asked) and (compiler := toolchain.compiler()):
            from vanecycle.solvers.native import queue

            job = json.dumps({"function": self._function.digest, "sample": self._sample})
            queue.submit(self._name, job, compiler)
        self._asked = True

    def wait(self) -> bool:
        """After a first call, until the compiler has finished; tell whether it worked."""
        self._asked = False
        self.ask()
        if self._possible and not self.ready:
            from vanecycle.solvers.native import queue

            queue.wait()
            self._library = self._load()
        return self._possible and self.ready

    @property
    def _family(self) -> str:
        """How its library's name begins. That is known at no cost, and rules out most searches."""
        function = self._function
        key = INTERFACE, toolchain.target(), function.input_sizes, function.instructions
        return f"kernel-{hashlib.sha256(repr(key).encode()).hexdigest()[:12]}-"

    @property
    def _name(self) -> str:
        return f"{self._family}{self._function.digest}.so"

    def _load(self) -> Library | None:
        folder, function = cache.folder(), self._function
        if folder is None or cache.read(self._name) is None:
            return None
        try:
            return Library(folder / self._name, function.input_sizes, function.size)
        except OSError:
            return None


_called: WeakSet[Compilation] = WeakSet()


def wanted() -> list[Compilation]:
    """Those that have been called, and could have a library, but have not asked for one."""
    return [each for each in list(_called) if not (each.ready or each._asked)]


def compile_all() -> bool:
    """Wait for every function that has been called, as a benchmark must; tell if all compiled."""
    worked = [compilation.wait() for compilation in list(_called)]
    return all(worked) and not toolchain.disabled()
