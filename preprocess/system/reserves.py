"""Operating reserve: what must be kept spare in every step."""

from collections.abc import Iterator
from dataclasses import dataclass

from preprocess.study.origin import Origin
from preprocess.study.study import Study


@dataclass(frozen=True, eq=False, kw_only=True)
class Reserve:
    name: str
    node: str | None  # None: all together
    origin: Origin
    mw: float
    load_share: float
    variable_share: float
    shortage_cost: float | None  # for a MW and hour. None: nothing may be lacking

    def covers(self, node: str) -> bool:
        return self.node in (None, node)

    @property
    def label(self) -> str:
        return f"{self.name}, {self.node}" if self.node else self.name


def read_reserves(study: Study) -> Iterator[Reserve]:
    for row in study.rows("reserves"):
        yield Reserve(
            name=row.reserve,
            node=row.node,
            origin=Origin(study, "reserves", row),
            mw=row.mw,
            load_share=row.load_share,
            variable_share=row.variable_share,
            shortage_cost=row.shortage_cost,
        )
