"""The slit and the wall, against closed forms."""

import math

import pytest
from scipy.optimize import brentq

from vanecycle.components.fluids import IdealGas
from vanecycle.components.gas_path.flow import Passage
from vanecycle.components.gas_path.leakage import Slit, SlitLaw
from vanecycle.components.gas_path.volumes import Reservoir
from vanecycle.components.heat import Conduction, HeatSource, Surroundings, Wall
from vanecycle.components.language import Component, Model, connect

GAS, R, K, VISCOSITY, T = IdealGas(1004.5, 717.5), 287.0, 1.4, 1.8e-5, 300.0


class Between(Component):
    def __init__(self, a, link, b):
        self.a, self.link, self.b = a, link, b
        connect(a.port, link.a)
        connect(link.b, b.port)


def slit_flux(first, second, height, length, wall_speed=0.0):
    passage = Passage(1.0, height=height, length=length, wall_speed=wall_speed)
    slit = Slit(SlitLaw(lambda density, temperature: VISCOSITY), passage)
    model = Model(Between(Reservoir(GAS, first, T), slit, Reservoir(GAS, second, T)))
    return model.solve()["link.mass_flow"]


def test_a_fine_slit_passes_compressible_poiseuille_flow_both_ways():
    expected = (2e-6) ** 2 * (3e5**2 - 1e5**2) / (24 * VISCOSITY * 0.02 * R * T)
    assert slit_flux(3e5, 1e5, 2e-6, 0.02) == pytest.approx(expected, rel=2e-3)
    assert slit_flux(1e5, 3e5, 2e-6, 0.02) == pytest.approx(-expected, rel=2e-3)


def test_a_moving_wall_drags_half_its_speed():
    assert slit_flux(1e5, 1e5, 5e-6, 0.02, -4.0) == pytest.approx(-2.0 * 1e5 / (R * T), rel=2e-3)


@pytest.mark.parametrize("back", [1e5, 4e5])
def test_a_short_slit_chokes(back):
    choked = 1e6 * math.sqrt(K / (R * T)) * (2 / (K + 1)) ** 3
    assert slit_flux(1e6, back, 1e-3, 1e-5) == pytest.approx(choked, rel=2e-3)


@pytest.mark.parametrize("difference", [0.01, 100.0, 2e4])
def test_a_wide_gap_passes_no_more_than_bernoulli_s_flow(difference):
    bernoulli = math.sqrt(2 * 1e6 / (R * T) * difference)
    assert 0 < slit_flux(1e6, 1e6 - difference, 5e-3, 1e-3) < bernoulli


@pytest.mark.parametrize("length", [2e-3, 1e-2, 5e-2])
def test_a_turbulent_slit_is_near_choked_fanno_flow(length):
    def flux(mach):
        return 1e6 * math.sqrt(K / (R * T)) * mach * (1 + 0.2 * mach**2) ** -3

    def unused_length(mach):
        friction = 0.316 * (flux(mach) * 2e-4 / VISCOSITY) ** -0.25
        fanno = (1 - mach**2) / (K * mach**2) + 6 / 7 * math.log(6 * mach**2 / (5 + mach**2))
        return fanno - friction * length / 2e-4

    expected = flux(brentq(unused_length, 0.05, 1))
    assert slit_flux(1e6, 1e5, 1e-4, length) == pytest.approx(expected, rel=0.07)


def test_a_heated_wall_settles_where_it_loses_what_it_gains():
    class Heated(Component):
        def __init__(self):
            self.source, self.wall = HeatSource(50.0), Wall(900.0)
            self.skin, self.room = Conduction(2.0), Surroundings(290.0)
            connect(self.source.port, self.wall.port, self.skin.a)
            connect(self.skin.b, self.room.port)

    assert Model(Heated()).solve()["wall.temperature"] == pytest.approx(315.0)
