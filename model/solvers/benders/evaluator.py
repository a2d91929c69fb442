"""What the Benders master asks of whatever values its decisions."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from model.solvers.loaded import Unsolved
from model.solvers.matrix import Indices
from preprocess.common.units import Array


class CostTerm(NamedTuple):
    """One convex cost, which the master adds to its own."""

    linked: Indices  # the master's columns on which it depends, such as each asset's MW in a year
    least: float  # whatever they are
    weight: float = 1.0  # of it in the master's cost


@dataclass(frozen=True, eq=False)
class Cut:
    """A term's value at x, and its slopes there. At any other point it is at least that plane."""

    x: Array  # the linked columns
    value: float
    slopes: Array
    standard_error: float = 0.0  # of a value that is sampled
    unproven: float = 0.0  # of the value, by a solver's tolerance; the plane lies so much lower
    is_feasible: bool = True  # else the value has a penalty in it, and x is no plan


class Evaluator(ABC):
    terms: Sequence[CostTerm]
    # By term: how many times it counts in a warm start on a sample of them. 0 leaves it out.
    sample_weights: Array | None = None

    @abstractmethod
    def evaluate(self, x: Array, terms: Sequence[int]) -> Sequence[Cut]:
        """A cut for each of these terms, at the master's columns x."""

    # Only one whose cuts may be infeasible needs the next two.

    def raise_penalty(self) -> None:
        """Its earlier cuts must still hold."""
        raise Unsolved("the bounds do not meet")

    def infeasibility(self) -> "Evaluator":
        """One that leaves the costs out, and is 0 only where this one is feasible."""
        raise NotImplementedError
