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

import casadi as ca
import numpy as np

from vanecycle.solvers import cache
from vanecycle.solvers.native import queue, toolchain
from vanecycle.solvers.native.library import INTERFACE, Library

_GLANCE = 0.1  # s, between looks for a library that was asked for
_SAMPLED = 7  # nodes


class Compilation:
    """One function, and its library once there is one."""

    def __init__(self, function: ca.Function, patience: int = 0) -> None:
        """The cache is searched, or the library asked for, only after `patience` calls."""
        self._function, self._patience, self._name = function, patience, ""
        self._library: Library | None = None
        self._sample: list[list] = []  # arguments on which the builder tries the library
        self._next_look = math.inf
        self._calls_others = bool(function.find_functions())  # as a guess may: it stays interpreted

    @property
    def ready(self) -> bool:
        return self._library is not None

    def evaluate(self, arguments: Sequence[np.ndarray], count: int) -> np.ndarray | None:
        """As `Library` does; None while there is none."""
        if self._calls_others or toolchain.disabled():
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
        if self._patience == -1:
            self._request()
        elif time.monotonic() > self._next_look:
            self._library, self._next_look = self._load(), time.monotonic() + _GLANCE

    def wait(self) -> bool:
        """After a first call, until the compiler has finished; tell whether it worked."""
        if self._calls_others or toolchain.disabled():
            return False
        if self._library is None:
            self._request()
        if self._library is None:
            queue.wait()
            self._library = self._load()
        return self._library is not None

    def _request(self) -> None:
        content = _anonymous(self._function).serialize()
        key = f"{INTERFACE} {ca.__version__} {toolchain.target()} {content}"
        self._name = f"kernel-{hashlib.sha256(key.encode()).hexdigest()[:32]}.so"
        self._library = self._load()
        if self._library is None and (compiler := toolchain.compiler()):
            job = json.dumps({"function": content, "sample": self._sample})
            queue.submit(self._name, job, compiler)
            self._next_look = time.monotonic() + _GLANCE

    def _load(self) -> Library | None:
        folder = cache.folder()
        if folder is None or cache.read(self._name) is None:
            return None
        try:
            return Library(folder / self._name, self._function)
        except OSError:
            return None


_called: WeakSet[Compilation] = WeakSet()


def compile_all() -> bool:
    """Wait for every function that has been called, as a benchmark must; tell if all compiled."""
    worked = [compilation.wait() for compilation in list(_called)]
    return all(worked) and not toolchain.disabled()


def _anonymous(function: ca.Function) -> ca.Function:
    """The same, whatever its symbols were called."""
    inputs = [ca.SX.sym(f"input{i}", function.sparsity_in(i)) for i in range(function.n_in())]
    return ca.Function(function.name(), inputs, function.call(inputs))
