"""Every topic of the model. One that uses another's terms comes after it."""

from model.lp.investment.capacity import Capacity
from model.lp.investment.existing import ExistingPlants
from model.lp.investment.forced import Forced
from model.lp.investment.peak import Peak
from model.lp.investment.relations import Relations
from model.lp.limits import Limits
from model.lp.operation.balance import EnergyBalance
from model.lp.operation.deficit import Deficit
from model.lp.operation.hydro import HydroPlants
from model.lp.operation.lines import Lines
from model.lp.operation.markets import Markets
from model.lp.operation.plants import Plants
from model.lp.operation.storage import Storage
from model.lp.topic import Topic

OPERATION: tuple[type[Topic], ...] = (
    Plants,
    Storage,
    HydroPlants,
    Lines,
    Markets,
    Deficit,
    EnergyBalance,
)
TOPICS: tuple[type[Topic], ...] = (
    Capacity,
    ExistingPlants,
    *OPERATION,
    Peak,
    Relations,
    Forced,
    Limits,
)
