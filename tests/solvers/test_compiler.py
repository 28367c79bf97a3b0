"""Compiled kernels only save time: the numbers never depend on the compiler or the cache."""

import os
import shutil
import subprocess
import sys
from collections import Counter
from weakref import WeakSet

import casadi as ca
import numpy as np
import pytest

import vanecycle
from vanecycle.solvers import cache
from vanecycle.solvers.kernel import Kernel, NodeKernel
from vanecycle.solvers.native import c_source, compilation, queue
from vanecycle.solvers.native.program import program
from vanecycle.solvers.native.toolchain import no_compiler

needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
POINTS = np.linspace(0.1, 2, 7)
EXPECTED = np.sin(POINTS) * np.exp(0.5)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("VANECYCLE_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("VANECYCLE_CC", raising=False)
    monkeypatch.setattr(compilation, "_called", WeakSet())
    yield tmp_path / "cache"
    queue.wait()


def kernel(name="x"):
    x, p = ca.SX.sym(name), ca.SX.sym("p")
    return called(NodeKernel([x], [p], ca.sin(x) * ca.exp(p)))


def called(node_kernel):
    evaluated(node_kernel)
    return node_kernel


def evaluated(node_kernel):
    return node_kernel([POINTS], [np.array([0.5])])[:, 0]


def is_compiled(node_kernel):
    return node_kernel.compilation.ready


@needs_compiler
def test_a_kernel_is_compiled_once_and_its_first_answer_does_not_wait(folder):
    first = kernel()
    assert evaluated(first) == pytest.approx(EXPECTED, rel=1e-15) and not is_compiled(first)
    assert first.compilation.wait()
    second = kernel("renamed")
    assert is_compiled(second) and evaluated(second) == pytest.approx(EXPECTED, rel=1e-15)
    assert len(list(folder.glob("*.so"))) == 1


@needs_compiler
def test_a_kernel_of_parameters_alone_is_compiled_too():
    p = ca.SX.sym("p", 7)
    alone = Kernel([p], ca.sin(p) * np.exp(0.5))
    alone(POINTS)
    assert compilation.compile_all()
    assert alone(POINTS) == pytest.approx(EXPECTED, rel=1e-15)


def test_no_name_of_a_users_reaches_the_c_source():
    hostile = kernel('*/ system("x"); /*').function
    assert c_source.files(program(hostile)) == c_source.files(program(kernel().function))


@needs_compiler
def test_every_operation_gives_the_bits_of_the_virtual_machine(monkeypatch):
    x, y = ca.SX.sym("x"), ca.SX.sym("y")
    unary = (
        "exp expm1 log log1p sqrt fabs sign floor ceil erf logic_not "
        "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
    )
    binary = (
        "plus minus times rdivide power fmin fmax fmod remainder copysign hypot atan2 "
        "lt le eq ne logic_and logic_or"
    )
    results = [getattr(ca, name)(x) for name in unary.split()]
    results += [getattr(ca, name)(x, y) for name in binary.split()]
    results += [
        ca.if_else(x, y, 3.0),
        -x,
        x * x,
        2 * x,
        1 / x,
        x**0.3,
        x,
        0.0,
        -7.5,
        np.inf,
        ca.fmax(x, -np.inf),
    ]
    every = NodeKernel([x, y], [ca.SX.sym("unused")], ca.vcat(results))
    numbers = [0.0, 1e-310, 0.3, -0.8, 1.0, 2.5, -40.0, np.inf, np.nan]
    arguments = [axis.ravel() for axis in np.meshgrid(numbers, numbers)], [np.zeros(1)]
    every(*arguments)
    assert every.compilation.wait()
    compiled = every(*arguments)
    monkeypatch.setenv("VANECYCLE_CC", "none")
    np.testing.assert_array_equal(compiled, every(*arguments))


@needs_compiler
def test_an_operation_that_has_no_c_leaves_only_its_own_kernel_interpreted():
    x = ca.SX.sym("x")
    odd, plain = called(NodeKernel([x], [ca.SX.sym("p")], ca.erfinv(ca.erf(x)))), kernel()
    assert not is_compiled(odd) and plain.compilation.wait() and not odd.compilation.wait()
    assert evaluated(odd) == pytest.approx(POINTS)


def routines(name, changes):
    """Of the kernel of the Jacobian: how often each is called."""
    with no_compiler():
        solution = vanecycle.load(name).set(changes).problem.solve().solution
        ((model, profile),) = solution.solver.periodic.model.along(solution.periodic.profiles)
        terms = model.terms(*profile.arguments)
    return Counter(call.routine for call in program(terms.lifted_kernel[1].function).calls)


def test_a_fluid_and_a_repeated_component_are_each_written_once():
    few, many = (routines("vane-r245fa", {"machine.vanes": count}) for count in (4, 12))
    # Only the three peaks over all chambers, of pressure and temperature, grow with their number.
    grown = many.keys() - few.keys()
    assert len(grown) <= 3 and all(len(routine) < 200 for routine in grown)
    piston = routines("piston-r245fa", {})
    fluid = max(few.keys() & piston.keys(), key=len)
    assert len(fluid) > 300 and (few[fluid], many[fluid], piston[fluid]) == (4, 12, 1)


@needs_compiler
def test_groups_that_only_look_alike_are_still_computed_in_order():
    def chain(value):
        for count in range(150):
            value = ca.sin(value) + 0.1 * count
        return value

    x = ca.SX.sym("x", 4)
    both = ca.vertcat(chain(ca.sin(x[0]) * x[1] + x[0]), chain(ca.sin(x[2]) * x[2] + x[3]))
    alike = NodeKernel([x], [ca.SX.sym("unused")], both)
    arguments = [np.arange(36.0).reshape(9, 4)], [np.zeros(1)]
    interpreted = alike(*arguments)
    assert alike.compilation.wait() and np.array_equal(alike(*arguments), interpreted)


def test_a_full_cache_loses_its_oldest_code_and_nothing_else(folder, monkeypatch):
    monkeypatch.setattr(cache, "_MOST_BYTES", 2500)
    names = ["notes.txt", "kernel-1.so", "routines-2.o", "kernel-3.so"]
    for age, name in enumerate(names):
        cache.write(name, bytes(1000))
        os.utime(folder / name, (age, age))
    cache.prune()
    assert {path.name for path in folder.iterdir()} == set(names) - {"kernel-1.so"}


@needs_compiler
@pytest.mark.slow
def test_what_one_short_process_asks_for_is_there_for_the_next(folder):
    script = "import vanecycle; vanecycle.load('piston-nitrogen').solve()"
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
    queue.wait()
    libraries = {path: path.stat().st_mtime_ns for path in folder.glob("*.so")}
    assert libraries and not queue.jobs()
    failing = os.environ | {"VANECYCLE_CC": "false"}
    script += "; from vanecycle.solvers.native.compilation import _called as kernels"
    script += "; print(sum(kernel.ready for kernel in list(kernels)))"
    loaded = subprocess.check_output([sys.executable, "-c", script], env=failing)
    assert int(loaded) >= len(libraries)


@needs_compiler
def test_the_queue_keeps_only_the_newest_jobs_while_a_builder_is_at_work():
    with queue.open_lock() as lock:
        assert queue.take(lock)
        for number in range(40):
            queue.submit(f"{number:02}", "", "cc")
    assert [queue.library_name(job) for job in queue.jobs()] == [f"{n:02}" for n in range(8, 40)]


@needs_compiler
def test_the_builder_does_not_bring_back_a_cache_that_was_deleted(folder, tmp_path, monkeypatch):
    compiler = tmp_path / "deleting-cc"
    compiler.write_text(f'#!/bin/sh\nrm -r "{folder}"\nexec cc "$@"\n')
    compiler.chmod(0o700)
    monkeypatch.setenv("VANECYCLE_CC", str(compiler))
    assert not is_compiled(kernel())
    queue._builders[-1].wait(60)
    assert not folder.exists()


@needs_compiler
@pytest.mark.parametrize("name", ["thesis", pytest.param("orc-simple", marks=pytest.mark.slow)])
def test_a_compiled_model_gives_the_very_bits_of_the_interpreted_one(name):
    problem = vanecycle.load(name).problem
    with no_compiler():
        interpreted = problem.solve().outputs
    problem.solve()
    assert compilation.compile_all()
    assert problem.solve().outputs == interpreted


@needs_compiler
def test_a_truncated_library_is_passed_over_and_made_again(folder):
    kernel().compilation.wait()
    (library,) = folder.glob("*.so")
    content = library.read_bytes()
    library.unlink()  # the loaded library keeps its own copy
    library.write_bytes(content[: len(content) // 2])
    again = kernel()
    assert not is_compiled(again) and evaluated(again) == pytest.approx(EXPECTED)
    assert again.compilation.wait()


@pytest.mark.parametrize("compiler", ["none", "false", "no-such-compiler"])
def test_without_a_working_compiler_the_numbers_are_the_same(compiler, monkeypatch):
    monkeypatch.setenv("VANECYCLE_CC", compiler)
    interpreted = kernel()
    assert not interpreted.compilation.wait()
    assert evaluated(interpreted) == pytest.approx(EXPECTED, rel=1e-15)


@needs_compiler
@pytest.mark.parametrize("fault", ['sed -i.old "s/each_sin(v/each_cos(v/" routines.c', "exit 0"])
def test_a_compiler_that_builds_the_wrong_thing_spoils_nothing(fault, tmp_path, monkeypatch):
    compiler = tmp_path / "faulty-cc"
    compiler.write_text(f'#!/bin/sh\n{fault}\nexec cc "$@"\n')
    compiler.chmod(0o700)
    monkeypatch.setenv("VANECYCLE_CC", str(compiler))
    assert not kernel().compilation.wait()
    monkeypatch.delenv("VANECYCLE_CC")
    mended = kernel()
    assert mended.compilation.wait() and evaluated(mended) == pytest.approx(EXPECTED, rel=1e-15)


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs POSIX permissions")
def test_the_cache_is_private_and_one_that_others_can_write_to_is_not_used(folder):
    cache.write("entry", b"content")
    assert folder.stat().st_mode & 0o777 == 0o700 and cache.read("entry") == b"content"
    folder.chmod(0o777)
    assert cache.read("entry") is None and not kernel().compilation.wait()


def test_a_cache_that_cannot_be_made_is_no_error(folder):
    folder.write_text("a file is in the way")
    cache.write("entry", b"content")
    assert cache.read("entry") is None and evaluated(kernel()) == pytest.approx(EXPECTED)


@needs_compiler
@pytest.mark.slow
def test_a_failing_compiler_is_not_run_again_until_it_changes(tmp_path, monkeypatch):
    compiler, log = tmp_path / "broken-cc", tmp_path / "log"
    compiler.write_text(f'#!/bin/sh\necho >> "{log}"\nexit 1\n')
    compiler.chmod(0o700)
    monkeypatch.setenv("VANECYCLE_CC", str(compiler))
    assert not kernel().compilation.wait()
    log.unlink()
    script = "import vanecycle; vanecycle.load('piston-nitrogen').solve()"
    subprocess.run([sys.executable, "-c", script], check=True)
    queue.wait()
    assert not log.exists() and not queue.jobs()
    compiler.write_text('#!/bin/sh\nexec cc "$@"\n')
    assert kernel().compilation.wait()


@needs_compiler
def test_one_kernel_that_fails_is_remembered_and_others_are_still_compiled(tmp_path, monkeypatch):
    compiler, log = tmp_path / "choosy-cc", tmp_path / "log"
    refusal = f'grep -q "each_cos(v" routines.c && echo >> "{log}" && exit 1'
    compiler.write_text(f'#!/bin/sh\n{refusal}\nexec cc "$@"\n')
    compiler.chmod(0o700)
    monkeypatch.setenv("VANECYCLE_CC", str(compiler))
    x, p = ca.SX.sym("x"), ca.SX.sym("p")
    for _ in range(2):
        assert not called(NodeKernel([x], [p], ca.cos(x) * p)).compilation.wait()
    assert log.read_text() == "\n" and kernel().compilation.wait()


def test_what_a_killed_writer_left_is_cleared_from_the_cache(folder):
    cache.write("entry", b"content")
    for name in ("tmpabcd1234.part", "tmpstillbus.part", "mine.part"):
        (folder / name).touch()
        os.utime(folder / name, None if "still" in name else (0, 0))
    cache.prune()
    assert {path.name for path in folder.iterdir()} == {"entry", "tmpstillbus.part", "mine.part"}
