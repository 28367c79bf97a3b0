"""A program as C that works on several nodes at once, with the vector types of gcc and clang.

Each operation rounds as it does in CasADi's virtual machine. No name of a user's is written.
"""

import hashlib
import itertools
import math
from collections.abc import Iterable

import casadi as ca

from vanecycle.solvers.native.program import Program, Routine

_INLINE = {
    ca.OP_ASSIGN: "{}",
    ca.OP_ADD: "{} + {}",
    ca.OP_SUB: "{} - {}",
    ca.OP_MUL: "{} * {}",
    ca.OP_DIV: "{} / {}",
    ca.OP_NEG: "-{}",
    ca.OP_SQ: "{0} * {0}",
    ca.OP_TWICE: "{0} + {0}",
    ca.OP_INV: "1.0 / {}",
    ca.OP_LT: "TRUTH({} < {})",
    ca.OP_LE: "TRUTH({} <= {})",
    ca.OP_EQ: "TRUTH({} == {})",
    ca.OP_NE: "TRUTH({} != {})",
    ca.OP_NOT: "TRUTH({} == 0.0)",
    ca.OP_AND: "TRUTH(({} != 0.0) & ({} != 0.0))",
    ca.OP_OR: "TRUTH(({} != 0.0) | ({} != 0.0))",
    ca.OP_IF_ELSE_ZERO: "WHERE({} != 0.0, {})",
}
_UNARY = (
    "exp expm1 log log1p sqrt fabs sign floor ceil erf "
    "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
)
_BINARY = "pow fmin fmax fmod remainder copysign hypot atan2"
# These go lane by lane, through the C library.
_LIBRARY = {getattr(ca, f"OP_{name.upper()}"): name for name in f"{_UNARY} {_BINARY}".split()}
_LIBRARY[ca.OP_CONSTPOW] = "pow"

_HEADER = """\
#define LANES 4
typedef double real __attribute__((vector_size(8 * LANES)));
typedef long long bits __attribute__((vector_size(8 * LANES)));
#define ALL(x) ((real){x, x, x, x})
#define WHERE(condition, x) ((real)((bits)(condition) & (bits)(x)))
#define TRUTH(condition) WHERE(condition, ALL(1.0))
#define INNER __attribute__((visibility("hidden")))
#define ROUTINE(name) INNER void name(real *work, const int *slot, const double *constant)
""" + "".join(
    [
        *(f"INNER real each_{name}(real);\n" for name in _UNARY.split()),
        *(f"INNER real each_{name}(real, real);\n" for name in _BINARY.split()),
    ]
)

# What every kernel is linked with. The inputs follow one another in memory, and all but the last
# have one row for each node.
RUNTIME = (
    _HEADER
    + """\
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#define EACH for (int lane = 0; lane < LANES; lane++)
#define UNARY(f) real each_##f(real x) { return (real){f(x[0]), f(x[1]), f(x[2]), f(x[3])}; }
#define BINARY(f) real each_##f(real x, real y) { \\
    return (real){f(x[0], y[0]), f(x[1], y[1]), f(x[2], y[2]), f(x[3], y[3])}; }
static double sign(double x) { return x < 0 ? -1 : x > 0 ? 1 : x; }

extern INNER const int slot_count, input_count, output_count, input_sizes[], outputs[];
INNER void prepare(real *work);
INNER void compute(real *work);

int evaluate(ptrdiff_t nodes, const double *inputs, double *result) {
    void *memory = malloc((slot_count + 1) * sizeof(real));
    if (!memory) return 1;
    real *work = (real *)(((uintptr_t)memory / sizeof(real) + 1) * sizeof(real)), *at = work;
    int last = input_count - 1;
    for (int input = 0; input < last; input++) at += input_sizes[input];
    const double *shared = inputs + nodes * (at - work);
    for (int i = 0; i < input_sizes[last]; i++) at[i] = ALL(shared[i]);
    prepare(work);
    for (ptrdiff_t first = 0; first < nodes; first += LANES) {
        EACH {
            ptrdiff_t node = first + lane < nodes ? first + lane : first;
            at = work;
            for (int input = 0; input < last; input++) {
                const double *row = inputs + nodes * (at - work) + node * input_sizes[input];
                for (int i = 0; i < input_sizes[input]; i++) (*at++)[lane] = row[i];
            }
        }
        compute(work);
        EACH if (first + lane < nodes)
            for (int i = 0; i < output_count; i++) *result++ = work[outputs[i]][lane];
    }
    free(memory);
    return 0;
}
"""
    + "".join(f"UNARY({name})\n" for name in _UNARY.split())
    + "".join(f"BINARY({name})\n" for name in _BINARY.split())
)

_OWN_FILE = 200  # lines: a shorter routine costs less than starting the compiler for it


class NoTranslation(Exception):
    """The function holds an operation that has no C here."""


def files(program: Program) -> list[str]:
    """The text of one file for each long routine, and of one for the rest of the program."""
    bodies = {routine: _body(routine) for routine in {call.routine for call in program.calls}}
    names = {
        routine: f"routine_{hashlib.sha256(body.encode()).hexdigest()[:32]}"
        for routine, body in bodies.items()
    }
    own, rest = [], [_HEADER]
    for routine in sorted(bodies, key=names.__getitem__):
        head = f"ROUTINE({names[routine]})"
        whole = f"{head} {{\n{bodies[routine]}\n}}\n"
        if len(routine) >= _OWN_FILE:
            own.append(_HEADER + whole)
        rest.append(f"{head};\n" if len(routine) >= _OWN_FILE else whole)
    return [*own, "".join(rest) + _driver(program, names)]


def _body(routine: Routine) -> str:
    lines, slots, constants = [], itertools.count(), itertools.count()
    for index, (operation, operands) in enumerate(routine):
        arguments = [f"v{operand}" for operand in operands]
        if operation == ca.OP_OUTPUT:
            lines.append(f"work[slot[{next(slots)}]] = {arguments[0]};")
            continue
        if operation == ca.OP_INPUT:
            value = f"work[slot[{next(slots)}]]"
        elif operation == ca.OP_CONST:
            value = f"ALL(constant[{next(constants)}])"
        elif operation in _INLINE:
            value = _INLINE[operation].format(*arguments)
        elif operation in _LIBRARY:
            value = f"each_{_LIBRARY[operation]}({', '.join(arguments)})"
        else:
            raise NoTranslation
        lines.append(f"real v{index} = {value};")
    return "\n".join(lines)


def _driver(program: Program, names: dict[Routine, str]) -> str:
    """Tables of the calls, which take the compiler no time however many there are."""
    calls = program.calls
    entries = (f"{{{names[c.routine]}, {len(c.slots)}, {len(c.constants)}}}" for c in calls)
    return f"""\
INNER const int slot_count = {program.slot_count};
INNER const int input_count = {len(program.input_sizes)}, output_count = {len(program.outputs)};
INNER const int input_sizes[] = {_array(program.input_sizes)};
INNER const int outputs[] = {_array(program.outputs)};
static const int slots[] = {_array(slot for call in calls for slot in call.slots)};
static const double constants[] = {_array(_literal(x) for call in calls for x in call.constants)};
static const struct {{
    void (*routine)(real *, const int *, const double *);
    int slots, constants;
}} calls[] = {_array(entries)};
static const int fixed_slots[] = {_array(program.fixed)};
static const double fixed[] = {_array(map(_literal, program.fixed.values()))};

INNER void prepare(real *work) {{
    for (int i = 0; i < {len(program.fixed)}; i++) work[fixed_slots[i]] = ALL(fixed[i]);
}}

INNER void compute(real *work) {{
    const int *slot = slots;
    const double *constant = constants;
    for (int i = 0; i < {len(calls)}; i++) {{
        calls[i].routine(work, slot, constant);
        slot += calls[i].slots;
        constant += calls[i].constants;
    }}
}}
"""


def _array(entries: Iterable[object]) -> str:
    """With a last entry of zero, as C has no empty arrays."""
    return "{" + "".join(f"{entry}, " for entry in entries) + "0}"


def _literal(number: float) -> str:
    if math.isnan(number):
        return "(0.0 / 0.0)"
    return f"({math.copysign(1, number)} / 0.0)" if math.isinf(number) else number.hex()
