"""Threads of the interpreter change no number."""

import casadi as ca
import numpy as np
import pytest

from vanecycle.solvers import interpreter


@pytest.mark.parametrize("count", [1, 2, 7, 12])
@pytest.mark.parametrize("cores", [1, 2, 3])
def test_each_node_gets_its_own_row_however_the_nodes_are_divided(count, cores, monkeypatch):
    monkeypatch.setattr(interpreter, "_WORTH_A_THREAD", 1)
    monkeypatch.setattr(interpreter, "_spare_cores", lambda: cores)
    x, y, p = ca.SX.sym("x", 2), ca.SX.sym("y"), ca.SX.sym("p", 2)
    function = ca.Function("node", [x, y, p], [ca.vertcat(x * p, y + p[1])])
    xs, ys = np.arange(2.0 * count).reshape(-1, 2), np.arange(count) / 4
    found = interpreter.AtNodes(function, count)([xs, ys], np.array([3.0, 5.0]))
    assert np.array_equal(found, np.column_stack([xs * [3, 5], ys + 5]))
