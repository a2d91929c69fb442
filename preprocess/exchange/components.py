"""The components of a PyPSA network, gathered so that each kind is added at once, which is far quicker."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from preprocess.exchange.library import Network, quiet_pypsa


class Components:
    def __init__(self, snapshots: pd.Index, weights: np.ndarray) -> None:
        self.snapshots, self.weights = snapshots, weights
        self._by_kind: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)

    def add(self, kind: str, name: str, **attributes: Any) -> str:
        """An attribute is one value, or an array by snapshot. Returns the name, with a mark if it was taken."""
        while name in self._by_kind[kind]:
            name += " *"
        self._by_kind[kind][name] = {key: _plain(value) for key, value in attributes.items()}
        return name

    def carrier(self, name: str, co2_t_mwh: float) -> str:
        self._by_kind["Carrier"][name] = {"co2_emissions": co2_t_mwh}
        return name

    def network(self, name: str) -> Network:
        with quiet_pypsa() as pypsa:
            network = pypsa.Network(name=name)
            network.set_snapshots(self.snapshots)
            network.snapshot_weightings = pd.Series(self.weights, network.snapshots)
            carriers = (
                own.get("carrier") for kind in self._by_kind.values() for own in kind.values()
            )
            for carrier in dict.fromkeys(filter(None, list(carriers))):
                self._by_kind["Carrier"].setdefault(carrier, {})
            for kind in sorted(self._by_kind, key=lambda kind: kind not in ("Bus", "Carrier")):
                # Those that go together have the same attributes, and the same ones by snapshot.
                alike = defaultdict(dict)  # type: ignore[var-annotated]
                for member, own in self._by_kind[kind].items():
                    alike[frozenset((key, np.ndim(value)) for key, value in own.items())][
                        member
                    ] = own
                for members in alike.values():
                    network.add(
                        kind, pd.Index(list(members), dtype=object), **self._columns(members)
                    )
        return network

    def _columns(self, members: dict[str, dict[str, Any]]) -> dict[str, Any]:
        columns = {}
        for key, first in next(iter(members.values())).items():
            values = {name: own[key] for name, own in members.items()}
            columns[key] = (
                pd.DataFrame(values, self.snapshots) if np.ndim(first) else pd.Series(values)
            )
        return columns


def _plain(value: Any) -> Any:
    """A series that never changes is one number."""
    if not isinstance(value, np.ndarray):
        return value
    return float(value[0]) if (value == value[0]).all() else value.astype(float)
