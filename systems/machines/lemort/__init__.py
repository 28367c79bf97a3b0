"""Lemort's semi-empirical model of a displacement expander."""

from vanecycle.systems.machines.lemort.description import LemortDescription
from vanecycle.systems.machines.lemort.expander import LemortModel


class LemortMachine(LemortDescription):
    expander_type = LemortModel
