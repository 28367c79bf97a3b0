"""An exchanger's pinch and conductance against 600 states from CoolProp."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.optimize import brentq

slow = pytest.mark.slow
PLANT = """
circuits.own = {{ fluid = "{0}", path = "feed > link.{1} > out" }}
circuits.other.fluid = {{ cp = "1 kJ/(kg*K)", cv = "0.7 kJ/(kg*K)" }}
circuits.other.path = "gas > link.{2} > stack"
feed = {{ type = "source", mass_flow = "1 kg/s", temperature = "{3} K" }}
out = {{ type = "sink", temperature = "{4} K", pressure = "{5} Pa" }}
gas = {{ type = "source", pressure = "1 bar", temperature = "{6} K", mass_flow = "{7} kg/s" }}
link.type = "exchanger"
stack.type = "sink"
"""


def side(fluid, pressures, enthalpies):
    """Shares of the heat, with each bubble and dew point among them, and the temperatures there."""

    def at(share):
        return [np.interp(share, [0, 1], ends) for ends in (pressures, enthalpies)]

    def beyond(share, quality):
        pressure, enthalpy = at(share)
        return enthalpy - PropsSI("H", "P", pressure, "Q", quality, fluid)

    shares = np.linspace(0, 1, 600)
    for quality in (0, 1) if max(pressures) < PropsSI("pcrit", fluid) else ():
        if beyond(0, quality) * beyond(1, quality) < 0:
            shares = np.sort(np.append(shares, brentq(beyond, 0, 1, (quality,))))
    pressure, enthalpy = at(shares)
    return shares, PropsSI("T", "P", pressure, "H", enthalpy, fluid)


# The fluid, its outlet's share of the critical pressure, the drop as a share of that outlet's
# pressure, its two temperatures, and the gas's change of temperature.
CASES = [
    ("CO2", 0.999, 0, 400, 295, 12),
    ("CO2", 0.999, 0, 480, 300, 60),
    ("CO2", 0.97, 0, 400, 295, 12),
    ("CO2", 1.02, 0, 400, 295, 25),
    ("CO2", 1.3, 0, 400, 295, 60),
    ("CO2", 0.999, 0, 280, 350, 50),
    ("CO2", 0.95, 0.04, 400, 295, 12),
    ("CO2", 0.98, 0.05, 400, 295, 12),
    ("Propane", 0.999, 0, 300, 420, 110),
    ("Propane", 0.999, 0, 430, 340, 50),
    ("R134a", 1.01, 0, 300, 420, 110),
    ("R134a", 1.3, 0.05, 300, 440, 130),
    ("R134a", 0.9, 0.08, 300, 420, 110),
    ("CO2", 1.2, 0.1, 400, 295, 60),
    ("CO2", 0.3, 0.1, 400, 300, 100),
    ("R134a", 0.5, 0.1, 280, 370, 70),
    ("Water", 0.999, 0, 400, 800, 400),
    ("Water", 0.4, 0.1, 320, 750, 400),
    ("Water", 6e3 / 22.064e6, 0.8, 400, 305, 12),
    ("Water", 1e3 / 22.064e6, 2, 330, 278, 5),
]


@pytest.mark.parametrize(
    ("fluid", "reduced", "loss", "inlet", "outlet", "change"),
    [pytest.param(*case, marks=slow if index else ()) for index, case in enumerate(CASES)],
)
def test_pinch_and_conductance_are_those_of_600_states(
    solved, fluid, reduced, loss, inlet, outlet, change
):
    pressure, heated = reduced * PropsSI("pcrit", fluid), outlet > inlet
    ends = [(pressure * (1 + loss), inlet), (pressure, outlet)][:: 1 if heated else -1]
    enthalpies = [PropsSI("H", "P", p, "T", temperature, fluid) for p, temperature in ends]
    shares, own = side(fluid, [p for p, _ in ends], enthalpies)
    sign, duty = 1 if heated else -1, enthalpies[1] - enthalpies[0]
    gaps = sign * (change * shares - own)
    coldest = sign * (3 - gaps.min())  # the gas is placed for a pinch of 3 K
    gaps += sign * coldest
    names = ("cold", "hot") if heated else ("hot", "cold")
    gas = coldest + heated * change, duty / (1e3 * change)
    drop = {f"link.{names[0]}.pressure_drop": loss * pressure} if loss else {}
    found = solved(PLANT.format(fluid, *names, inlet, outlet, pressure, *gas), drop)
    assert found["link.pinch"] == approx(3, abs=0.02)
    assert found["link.conductance"] == approx(duty * np.trapezoid(1 / gaps, shares), 5e-3)
