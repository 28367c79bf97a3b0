"""The colours of every figure. The series stay apart for readers with a red-green deficiency."""

from collections.abc import Sequence

import numpy as np

INK, MUTED, FAINT, RULE = "#1f2933", "#5f6b7a", "#a9b3bf", "#e6eaef"
BLUE, ORANGE, TEAL, GOLD, PURPLE = "#2563a8", "#d4622a", "#1f9188", "#c79a1c", "#7d5ba6"
SERIES = (BLUE, ORANGE, TEAL, GOLD, PURPLE, MUTED, "#c2527f", "#6aa5d8")

PRESSURE = ("#fdf6e3", "#fbd98e", "#f2a05a", "#d9603b", "#9c2a3a")  # from low to high
MAP = ("#f3f8f6", "#b9dfd8", "#63b3bd", "#2f7bb0", "#203f7a")
PARTS = {
    "housing": "#dde2e8",
    "void": "#ffffff",
    "inlet": PRESSURE[-1],
    "outlet": "#6aa5d8",
    "rotor": "#b4bec9",
    "detail": "#323f4b",
}


def shades(ramp: Sequence[str], shares: np.ndarray) -> list[str]:
    """The colours at these shares of the way along a ramp, such as `PRESSURE`."""
    channels = np.transpose([list(bytes.fromhex(colour[1:])) for colour in ramp])
    mixed = [np.interp(shares, np.linspace(0, 1, len(ramp)), channel) for channel in channels]
    return [f"#{row.tobytes().hex()}" for row in np.rint(mixed).T.astype(np.uint8)]
