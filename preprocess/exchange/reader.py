"""A network's attributes, with a record of which were used and of what was done about the rest."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.exchange.library import Network

# They are worked into others, or say nothing of the system.
_NOT_DATA = ("LineType", "TransformerType", "SubNetwork")


class NetworkReader:
    """`kind` is PyPSA's name of a component, such as Generator. Members that are not active are not seen."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.notices: list[Notice] = []
        self._used: set[tuple[str, str]] = set()
        self._weights = network.snapshot_weightings.objective.to_numpy(float)

    def names(self, kind: str) -> pd.Index:
        static = self.network.components[kind].static
        return static.index[static.active] if "active" in static else static.index

    def use(self, kind: str, *attributes: str) -> None:
        self._used |= {(kind, attribute) for attribute in attributes}

    def static(self, kind: str, attribute: str) -> pd.Series:
        self.use(kind, attribute)
        return self.network.components[kind].static[attribute][self.names(kind)]

    def series(self, kind: str, attribute: str) -> pd.DataFrame:
        """By snapshot and member."""
        self.use(kind, attribute)
        values = self.network.get_switchable_as_dense(kind, attribute)[self.names(kind)].astype(
            float
        )
        is_unset = values.isna().all() & pd.isna(
            self.network.components[kind].defaults.default[attribute]
        )
        self.require_finite(kind, attribute, values.loc[:, ~is_unset])
        return values

    def require_finite(self, kind: str, attribute: str, values: pd.DataFrame) -> None:
        """`values` have a column for each member."""
        if names := listing(map(quoted, values.columns[~np.isfinite(values).all()]), 6):
            why = tr(
                f"It is missing or infinite, at some snapshot or at all, for {names}.",
                f"Falta o es infinito, en algún instante o en todos, para {names}.",
            )
            raise InputError.at(
                f"{kind}.{attribute}", why, tr("Give it a number.", "Dele un número.")
            )

    def mean(self, kind: str, attribute: str) -> pd.Series:
        """Of what a study has only one value for."""
        values = self.series(kind, attribute)
        varies = values.max() != values.min()
        done = tr("It goes by snapshot; its mean is taken", "Varía por instante; se toma su media")
        self.tell(kind, attribute, varies, done)
        return values.max().where(~varies, self._weights @ values / self._weights.sum())

    def within(
        self, kind: str, attribute: str, values: pd.Series, least: float, most: float = np.inf
    ) -> pd.Series:
        """Values brought into the range that a study allows."""
        for bound, beyond in ((least, values < least), (most, values > most)):
            done = tr(
                f"A study has none beyond {bound:g}, so that is taken",
                f"Un estudio no admite pasar de {bound:g}, y se toma ese valor",
            )
            self.tell(kind, attribute, beyond, done)
        return values.clip(least, most)

    def tell(
        self, kind: str, attribute: str, members: pd.Series | Iterable[str], done: str
    ) -> None:
        """`members` are names, or a mask by name. With none, there is nothing to tell."""
        names = members.index[members] if isinstance(members, pd.Series) else members
        if listed := listing(map(quoted, names), 6):
            self.notices.append(Notice(f"{kind}.{attribute}".rstrip("."), f"{done}: {listed}."))

    def unused(self) -> Iterator[Notice]:
        """Every input that is not at its default, and that nothing has read."""
        lacks = tr(
            "A study has no counterpart, so it is left out",
            "Un estudio no tiene equivalente, y se omite",
        )
        told, self.notices = self.notices, []
        for component in self.network.components.values():
            kind, static, defaults = component.name, component.static, component.defaults
            if kind in _NOT_DATA or static.empty:
                continue
            if not any(used == kind for used, _ in self._used):
                self.tell(kind, "", self.names(kind), lacks)
                continue
            off = tr("They are not active, and are left out", "No están activos, y se omiten")
            self.tell(kind, "active", static.index.difference(self.names(kind)), off)
            inputs = defaults.index[defaults.status.str.startswith("Input")].intersection(
                static.columns
            )
            for attribute in (
                name for name in inputs if name != "active" and (kind, name) not in self._used
            ):
                self.tell(kind, attribute, self._is_given(kind, attribute), lacks)
            if own := listing(
                name
                for name in static.columns.difference(defaults.index)
                if name not in ("v_nom", "sub_network")
            ):
                why = tr(
                    f"These columns are not PyPSA's own, and are left out: {own}.",
                    f"Estas columnas no son de PyPSA, y se omiten: {own}.",
                )
                self.notices.append(Notice(kind, why))
        found, self.notices = self.notices, told
        yield from found

    def _is_given(self, kind: str, attribute: str) -> pd.Series:
        component = self.network.components[kind]
        default, values = (
            component.defaults.default[attribute],
            component.static[attribute][self.names(kind)],
        )
        is_given = values.notna() & (values != default) & (values != "")
        if len(series := component.dynamic.get(attribute, pd.DataFrame()).columns):
            varying = component.dynamic[attribute][series]
            is_given |= (
                (varying.notna() & (varying != default))
                .any()
                .reindex(values.index, fill_value=False)
            )
        return is_given
