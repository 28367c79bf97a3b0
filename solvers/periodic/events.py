"""The angles in a period at which the equations jump or have a corner, such as a port's edges."""

from dataclasses import dataclass

import numpy as np

from vanecycle.solvers.errors import ModelError

COINCIDENT = 1e-9  # rad


@dataclass(frozen=True, eq=False)
class Events:
    """The order in which the switches jump. A segment lies between two events."""

    period: float
    switches: np.ndarray  # for each event, one switch that jumps there
    crossings: np.ndarray  # the value of that switch's argument
    settings: np.ndarray  # for each segment, the value of every switch

    @classmethod
    def find(
        cls, period: float, lengths: np.ndarray, lines: np.ndarray, nudged: np.ndarray
    ) -> "Events":
        """The events, from `lines`: the offset and the slope of each switch's argument.

        `nudged` is the same for slightly different parameters. Switches that coincide in both are
        one event. Those that meet by chance keep a segment of no length between them, which the
        derivatives need.
        """
        offsets, slopes = lines
        if not np.all((slopes > 0) & (slopes * period <= lengths * (1 + COINCIDENT))):
            raise ModelError(
                "The argument of turns(), wrap() or step() must rise with the shaft's angle, and "
                "come round at most once in a period."
            )
        first = np.floor((offsets - slopes * COINCIDENT) / lengths)
        crossings = (first + 1) * lengths
        angles, moved = (crossings - offsets) / slopes, (crossings - nudged[0]) / nudged[1]
        inside = np.flatnonzero(angles < period - COINCIDENT)
        leaders: list[int] = []
        place = np.full(len(angles), len(angles) + 1)
        for switch in inside[np.lexsort((moved[inside], angles[inside].round(11)))].tolist():
            last = leaders[-1] if leaders else switch
            apart = abs(angles[switch] - angles[last]) + abs(moved[switch] - moved[last])
            if not leaders or apart > 1e-11:
                leaders.append(switch)
            place[switch] = len(leaders)
        settings = first + (np.arange(len(leaders) + 1)[:, None] >= place)
        return cls(period, np.array(leaders, int), crossings[leaders], settings)

    def matches(self, other: "Events") -> bool:
        return np.array_equal(self.settings, other.settings)

    def edges(self, lines: np.ndarray) -> np.ndarray:
        """The ends of the segments."""
        offsets, slopes = lines[:, self.switches]
        return np.concatenate([[0], (self.crossings - offsets) / slopes, [self.period]])

    def edge_rates(self, lines: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """The derivatives of `edges`, from those of `lines`; one column for each direction."""
        angles, slopes = self.edges(lines)[1:-1, None], lines[1, self.switches, None]
        moved = -(rates[0, self.switches] + angles * rates[1, self.switches]) / slopes
        return np.pad(moved, ((1, 1), (0, 0)))
