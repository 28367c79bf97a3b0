"""A function's machine code, found in the cache by its content or else asked for.

Nothing ever waits for the compiler or fails for want of one: until a library is there, CasADi's
virtual machine gives the same numbers.
"""

import hashlib
import threading
from weakref import WeakSet

import casadi as ca

from vanecycle.solvers import cache
from vanecycle.solvers.native import background, toolchain
from vanecycle.solvers.native.library import INTERFACE, Library


class Compilation:
    """One function, and its library once there is one."""

    def __init__(self, function: ca.Function, patience: int = 0) -> None:
        """The cache is searched, or the library built, only after `patience` calls."""
        self._function, self._patience, self._name = function, patience, ""
        self._library: Library | None = None
        self._building: threading.Event | None = None

    def library(self) -> Library | None:
        """To be asked before each call."""
        if toolchain.disabled():
            return None
        if not self._name:
            _called.add(self)
            self._patience -= 1
            if self._patience < 0:
                self._request()
        elif self._building and self._building.is_set():
            self._building, self._library = None, self._load()
        return self._library

    def hurry(self) -> None:
        self._patience = 0
        self.library()

    def wait(self) -> bool:
        """Until the compiler has finished; tell whether it worked."""
        self.hurry()
        if self._building:
            self._building.wait()
        return self.library() is not None

    def _request(self) -> None:
        content = _anonymous(self._function).serialize()
        key = f"{INTERFACE} {ca.__version__} {toolchain.target()} {content}"
        self._name = f"kernel-{hashlib.sha256(key.encode()).hexdigest()[:32]}.so"
        self._library = self._load()
        if self._library is None and (compiler := toolchain.compiler()) and cache.folder():
            self._building = threading.Event()
            background.submit(background.Job(compiler, self._name, content, self._building))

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
    compilations = list(_called)
    for compilation in compilations:
        compilation.hurry()
    worked = [compilation.wait() for compilation in compilations]
    return all(worked) and not toolchain.disabled()


def _anonymous(function: ca.Function) -> ca.Function:
    """The same, whatever its symbols were called."""
    inputs = [ca.SX.sym(f"input{i}", function.sparsity_in(i)) for i in range(function.n_in())]
    return ca.Function(function.name(), inputs, function.call(inputs))
