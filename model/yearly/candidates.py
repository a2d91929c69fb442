"""What a dated programme is made of: the scenario's assets, and when each may grow."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any

from preprocess.problem.problem import Problem
from preprocess.problem.structure import Shape
from preprocess.system.assets import Asset, Plant

Built = Mapping[str, float]  # MW added to date, by plant
_BY_NAME = attrgetter("name")  # names break ties, so that no result depends on the order of rows


class Candidates:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.shape = problem.shape
        self.system = problem.system
        self.scenario = problem.scenario
        self.years = list(self.system.years)
        self.plants = {plant.name: plant for plant in real_plants(self.shape)}
        self.hydros = {hydro.name: hydro for hydro in sorted(self.shape.hydros, key=_BY_NAME)}

    def installed_mw(self, asset: Asset, year: int, built: Mapping[str, Any]) -> Any:
        return asset.standing_mw(year) + built.get(asset.name, 0.0) * asset.can_run(year)

    def may_have(self, name: str, year: int, mw: float) -> bool:
        """Whether it may grow in this year to so many MW built."""
        asset = self.shape.assets[name]
        return asset.can_grow(year, year) and mw <= asset.potential_mw(year) + 1e-6


def real_plants(shape: Shape) -> list[Plant]:
    return sorted((own for own in shape.plants if own.investments or own.existing_mw), key=_BY_NAME)
