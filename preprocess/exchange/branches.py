"""A network's lines, transformers and links, as lines."""

from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from preprocess.common.language import tr
from preprocess.exchange.draft import Draft, Size

_BASE_MVA = 100  # PyPSA's is 1
_LINK = "Link"
_MOST_LOSS = 0.999


def _add_line(
    draft: Draft, kind: str, typed: str, ends: list[str], size: Size, **cells: Any
) -> str | None:
    """Returns its name, if it joins two nodes."""
    if ends[0] == ends[1]:
        draft.read.tell(
            kind,
            "bus1",
            [typed],
            tr("It ends where it starts, and is left out", "Termina donde empieza, y se omite"),
        )
        return None
    name = draft.name(kind, typed)
    if size.is_extendable:
        cells |= {
            "investment_per_kw": size.cost_per_kw,
            "max_mw": size.most if np.isfinite(size.most) else None,
        }
        draft.add_least(name, size)
    else:
        cells["existing_mw"] = size.amount
    draft.add(
        "lines", line=name, from_node=draft.nodes[ends[0]], to_node=draft.nodes[ends[1]], **cells
    )
    return name


def add_passive_branches(draft: Draft) -> None:
    """Between buses of direct current, flows divide by resistance just as they do by reactance."""
    read, is_direct = draft.read, draft.read.static("Bus", "carrier") == "DC"
    read.use("Bus", "v_nom")
    for kind in ("Line", "Transformer"):
        read.use(
            kind,
            "type",
            "x",
            "num_parallel",
            "length",
            "carrier",
            "tap_ratio",
            "tap_side",
            "tap_position",
        )
        starts, ends, sizes = (
            read.static(kind, "bus0"),
            read.static(kind, "bus1"),
            draft.sizes(kind, "s_nom"),
        )
        by_resistance = starts.map(is_direct).astype(bool)
        per_unit = (
            read.static(kind, "r_pu_eff").where(by_resistance, read.static(kind, "x_pu_eff"))
            * _BASE_MVA
        )
        is_sound = np.isfinite(per_unit) & (per_unit > 0)
        controlled = tr(
            "Their reactance is not above 0, so their flow is taken to be controlled",
            "Su reactancia no es mayor que 0, y su flujo se toma como controlado",
        )
        read.tell(kind, "x", ~is_sound, controlled)
        lossless = tr(
            "They have no losses, as in PyPSA by default",
            "No tienen pérdidas, como en PyPSA por omisión",
        )
        read.tell(kind, "r", (read.static(kind, "r") > 0) & ~by_resistance, lossless)
        shares = read.mean(kind, "s_max_pu").clip(lower=1e-9)
        lengths = read.static(kind, "length") if kind == "Line" else pd.Series(0.0, starts.index)
        for typed, size in sizes.items():
            cells = {
                "reactance": per_unit[typed] if is_sound[typed] else None,
                "length_km": lengths[typed] or None,
            }
            _add_line(
                draft,
                kind,
                typed,
                [starts[typed], ends[typed]],
                size.scaled(shares[typed]),
                technology=kind,
                **cells,
            )
        if is_sound.any():
            draft.keys["network"] = "dc"
            # A line of no MW still ties its ends' angles in PyPSA.
            absent = tr(
                "They have no MW, so they are taken to be absent",
                "No tienen MW, y se toman como ausentes",
            )
            read.tell(
                kind,
                "s_nom",
                [
                    n
                    for n, size in sizes.items()
                    if not (size.most if size.is_extendable else size.amount)
                ],
                absent,
            )


class Links:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.read = draft, (read := draft.read)
        self.forward, self.backward = read.mean(_LINK, "p_max_pu"), -read.mean(_LINK, "p_min_pu")
        self.forward = read.within(_LINK, "p_max_pu", self.forward, 0)
        self.backward = -read.within(_LINK, "p_min_pu", -self.backward, -np.inf, 0)
        self.efficiencies = read.within(
            _LINK, "efficiency", read.mean(_LINK, "efficiency"), 1 - _MOST_LOSS, 1
        )
        self.costs = read.within(_LINK, "marginal_cost", read.mean(_LINK, "marginal_cost"), 0)
        self._shares = np.maximum(self.forward, self.backward).clip(lower=1e-9)
        self.sizes = {
            name: size.scaled(self._shares[name])
            for name, size in draft.sizes(_LINK, "p_nom").items()
        }

    def add(self, of_stores: Collection[str]) -> None:
        """It must come after every other line."""
        draft, read = self.draft, self.read
        starts, ends, carriers = (
            read.static(_LINK, "bus0"),
            read.static(_LINK, "bus1"),
            draft.carriers(_LINK),
        )
        is_line, lengths = (
            pd.Series(~starts.index.isin(of_stores), starts.index),
            read.static(_LINK, "length"),
        )
        free = tr(
            "A study's lines cost nothing to use, so it is left out",
            "En un estudio usar una línea no cuesta, y se omite",
        )
        read.tell(_LINK, "marginal_cost", is_line & (self.costs > 0), free)
        lossy = tr(
            "They lose that share whichever way they send, where PyPSA gains it on the way back",
            "Pierden esa fracción en ambos sentidos, mientras que PyPSA la gana de vuelta",
        )
        read.tell(_LINK, "efficiency", (self.efficiencies < 1) & (self.backward > 0), lossy)
        uneven = {}
        for typed in is_line.index[is_line]:
            size, shares = (
                self.sizes[typed],
                np.array([self.forward[typed], self.backward[typed]]) / self._shares[typed],
            )
            cells = {
                "technology": carriers[typed],
                "loss": 1 - self.efficiencies[typed],
                "length_km": lengths[typed] or None,
            }
            if not size.is_extendable and shares[0] != shares[1]:
                cells["reverse_mw"], size = (
                    size.amount * shares[1],
                    size._replace(amount=size.amount * shares[0]),
                )
            if (
                _add_line(draft, _LINK, typed, [starts[typed], ends[typed]], size, **cells)
                and size.is_extendable
                and shares.min() < 1
            ):
                uneven[typed] = draft.rows["lines"][-1]
        self._hold_to_one_way(uneven)

    def _hold_to_one_way(self, uneven: dict[str, dict[str, Any]]) -> None:
        """What a line gains serves both ways. A transfer limit undoes that, if no other line joins
        its nodes.
        """
        pairs = Counter(
            frozenset((row["from_node"], row["to_node"])) for row in self.draft.rows["lines"]
        )
        both = []
        for typed, row in uneven.items():
            if self.backward[typed] or pairs[frozenset((row["from_node"], row["to_node"]))] > 1:
                both.append(typed)
            else:
                self.draft.add(
                    "transfer_limits",
                    limit=row["line"],
                    from_nodes=row["to_node"],
                    to_nodes=row["from_node"],
                    max_mw=0,
                )
        done = tr(
            "They can grow, so they carry as much one way as the other",
            "Pueden crecer, y llevan lo mismo en ambos sentidos",
        )
        self.read.tell(_LINK, "p_min_pu", both, done)
