"""A kernel's CasADi function, which the cache knows by its content."""

import hashlib
from collections.abc import Sequence
from functools import cached_property

import casadi as ca

from vanecycle.solvers import cache
from vanecycle.solvers.storing import Storable


class KernelFunction(Storable):
    """A function of columns, with one output. Once stored, it is read only to be interpreted."""

    def __init__(self, name: str, inputs: Sequence[ca.SX], output: ca.SX) -> None:
        self._made = self.casadi = made = ca.Function(name, list(inputs), [output])
        self.input_sizes = [made.nnz_in(index) for index in range(made.n_in())]
        self.size, self.instructions = made.nnz_out(0), made.n_instructions()
        self.calls_others = bool(made.find_functions())  # as a guess may
        self.digest = ""  # of its operations, whatever its symbols were called; set by `keep`

    @cached_property
    def casadi(self) -> ca.Function:
        return read(self.digest) or self._made

    def keep(self) -> None:
        """Put it in the cache, unless it is there. That takes as long as 200 evaluations."""
        if self.digest and ("casadi" not in vars(self) or cache.read(_file(self.digest))):
            return
        made = self.casadi
        inputs = [ca.SX.sym(f"input{i}", size) for i, size in enumerate(self.input_sizes)]
        content = ca.Function(made.name(), inputs, made.call(inputs)).serialize().encode()
        self.digest = hashlib.sha256(ca.__version__.encode() + content).hexdigest()[:32]
        cache.write(_file(self.digest), content)

    before_storing = keep


def read(digest: str) -> ca.Function | None:
    """The function that has this digest, if the cache holds it."""
    content = cache.read(_file(digest))
    return None if content is None else ca.Function.deserialize(content.decode())


def _file(digest: str) -> str:
    return f"function-{digest}.casadi"
