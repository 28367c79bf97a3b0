"""A pump's head or efficiency against its volume flow, as a smooth curve through given points."""

from collections.abc import Mapping, Sequence

import casadi as ca
import numpy as np

from vanecycle.components.fluids.symbolic import clip
from vanecycle.components.language import Expr
from vanecycle.solvers.errors import InputError

Columns = Mapping[str, Sequence[float]]
FLOW = "volume_flow"
_MOST_ROWS = 200


class PumpCurve:
    """Cubics that keep the points' trend, continued in a line beyond the first and the last."""

    def __init__(self, columns: Columns, name: str, key: str) -> None:
        """`name` is the column beside the flow, and `key` what messages call the curve."""
        if not isinstance(columns, Mapping) or not {FLOW, name} <= set(columns):
            raise InputError(f"needs the columns {FLOW} and {name}.", key)
        flows, values = (np.array(columns[each], float) for each in (FLOW, name))
        if not 2 <= len(flows) == len(values) <= _MOST_ROWS:
            raise InputError(f"needs 2 to {_MOST_ROWS} rows, each with a {FLOW} and a {name}.", key)
        order = np.argsort(flows)
        self.flows, self.values = flows, values = flows[order], values[order]
        if not (flows[0] >= 0 and (np.diff(flows) > 0).all() and np.isfinite(flows).all()):
            raise InputError(f"has a {FLOW} that is negative or repeated. Give each once.", key)
        most = 1.0 if name == "efficiency" else np.inf
        if not (values.min() >= 0 and 0 < values.max() <= most and np.isfinite(values).all()):
            span = "between 0 and 1, or in %" if name == "efficiency" else "in metres, from 0 up"
            raise InputError(f"has its {name} out of range. Give it {span}.", key)
        self._slopes = _monotone_slopes(flows, values)

    def __call__(self, flow: Expr) -> Expr:
        flows, slopes, rises = self.flows, self._slopes, np.diff(self.values)
        widths = np.diff(flows)
        along = clip((flow - ca.DM(flows[:-1])) / ca.DM(widths), 0, 1)
        first, last = (ca.DM(each * widths - rises) for each in (slopes[:-1], slopes[1:]))
        inside = along * (ca.DM(rises) + (1 - along) * (first * (1 - along) - last * along))
        below, above = ca.fmin(flow - flows[0], 0), ca.fmax(flow - flows[-1], 0)
        return ca.sum1(inside) + below * slopes[0] + above * slopes[-1] + self.values[0]

    def margin(self, flow: Expr) -> Expr:
        """How far inside the given points this flow lies, as a share of the greatest."""
        return ca.fmin(flow - self.flows[0], -flow + self.flows[-1]) / self.flows[-1]


def _monotone_slopes(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Those of a parabola through each three points, cut to where the cubics keep the trend."""
    secants = np.diff(y) / np.diff(x)
    slopes = np.gradient(y, x, edge_order=min(len(x) - 1, 2))  # type: ignore[call-overload]
    before, after = np.append(secants[0], secants), np.append(secants, secants[-1])
    bound = 3 * np.minimum(np.abs(before), np.abs(after))
    return np.clip(
        slopes, -bound * (np.minimum(before, after) < 0), bound * (np.maximum(before, after) > 0)
    )
