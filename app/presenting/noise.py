"""Which results are only what rounding leaves of zero."""

from collections.abc import Mapping

# In SI, by unit: less than this is nothing in any machine, though Newton's method may leave it.
_FLOORS = {
    "K": 1e-6,
    "Pa": 1e-6,
    "W": 1e-9,
    "J/kg": 1e-6,
    "kg/s": 1e-15,
    "m": 1e-12,
    "rad": 1e-9,
    "N": 1e-10,
    "N*m": 1e-12,
    "": 1e-13,
}
_OF_A_RESIDUAL = 1e-8  # an imbalance, or a quality on the edge of the dome
_OF_THE_LARGEST = 1e-11  # of the same unit


class Noise:
    """The size below which a value is zero: by its unit, and beside the other `outputs` in it."""

    def __init__(self, outputs: Mapping[str, float], symbols: Mapping[str, str]) -> None:
        self._floors = dict(_FLOORS)
        for name, value in outputs.items():
            if (symbol := symbols.get(name)) in _FLOORS and symbol:
                self._floors[symbol] = max(self._floors[symbol], _OF_THE_LARGEST * abs(value))

    def floor(self, name: str, symbol: str) -> float:
        if not symbol and name.endswith(("imbalance", "quality")):
            return _OF_A_RESIDUAL
        return self._floors.get(symbol, 0.0)
