"""Hydro projects that exclude or require one another."""

from model.fleet import Expression, Fleet
from model.lp.builder import Builder
from model.lp.topic import Topic


class Relations(Topic):
    shares_rows = True

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.rows = lp.constraints("relation", "relation period")

    def add_period(self, p: int, fleet: Fleet) -> None:
        # excludes: y(plant) + y(other) <= 1;  requires: y(plant) <= y(other)
        for r, relation in enumerate(self.structure.relations):
            one, other = self._dam_share(relation.plant, p), self._dam_share(relation.other, p)
            self.rows[r, p] = one + other <= 1 if relation.kind == "excludes" else one - other <= 0

    def _dam_share(self, name: str, p: int) -> Expression:
        """y: the built share of a project's first stage; 0 for one outside the scenario."""
        first = self.structure.investments_of.get(name, [])[:1]
        return sum(
            self.lp.model.built[i, p] / self.structure.investments[i].width_mw for i in first
        )
