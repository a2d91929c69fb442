"""Every topic of the model. One that uses another's terms comes after it."""

from collections.abc import Sequence
from itertools import product

from model.fleet import Fleet
from model.lp.builder import Builder, SeasonCase
from model.lp.investment.capacity import Capacity
from model.lp.investment.circuits import Circuits
from model.lp.investment.existing import ExistingPlants
from model.lp.investment.forced import Forced
from model.lp.investment.peak import Peak
from model.lp.investment.relations import Relations
from model.lp.limits import Limits
from model.lp.operation.balance import EnergyBalance
from model.lp.operation.commitment import Commitment
from model.lp.operation.deficit import Deficit
from model.lp.operation.hydro import HydroPlants
from model.lp.operation.lines import Lines
from model.lp.operation.markets import Markets
from model.lp.operation.plants import Plants
from model.lp.operation.power_flow import PowerFlow
from model.lp.operation.reserves import Reserves
from model.lp.operation.storage import Storage
from model.lp.operation.transfers import Transfers
from model.lp.topic import Injection, RunningCost, TieBreak, Topic
from preprocess.problem.problem import Problem

OPERATION: list[type[Topic]] = [
    Plants,
    Commitment,
    Storage,
    HydroPlants,
    Reserves,
    Lines,
    PowerFlow,
    Transfers,
    Markets,
    Deficit,
    EnergyBalance,
]


def every_topic() -> list[type[Topic]]:
    return [Capacity, Circuits, ExistingPlants, *OPERATION, Peak, Relations, Forced, Limits]


def add_operation(
    lp: Builder, topics: Sequence[Topic], p: int, fleet: Fleet, as_stages: bool = False
) -> None:
    """One year of a fleet, in every hydrology and season. Every model's operation is assembled here."""
    seasons = range(len(lp.system.seasons))
    cases = [SeasonCase(p, h, s, fleet, as_stages) for h, s in product(lp.groups, seasons)]
    for topic in topics:
        if not as_stages:
            topic.add_period(p, fleet)
        for case in cases:
            topic.add_season(case)
    for topic in topics if as_stages else ():  # last, so that no stage takes up its variables
        topic.add_period(p, fleet)


def add_window(lp: Builder, fleet: Fleet, seasons: range, is_window: bool) -> None:
    """Some seasons of a year's operation, with no row at the peak or over the year."""
    cases = [
        SeasonCase(0, h, s, fleet, is_window=is_window) for h, s in product(lp.groups, seasons)
    ]
    for topic, case in product([topic(lp) for topic in OPERATION], cases):
        topic.add_season(case)


def running_costs(problem: Problem) -> list[RunningCost]:
    return [cost for topic in OPERATION for cost in topic.running_costs(problem)]


def injections(problem: Problem) -> list[Injection]:
    return [injection for topic in OPERATION for injection in topic.injections(problem)]


def tie_breaks(topics: Sequence[type[Topic]]) -> dict[str, TieBreak]:
    return {name: weights for topic in topics for name, weights in topic.tie_breaks.items()}
