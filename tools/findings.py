"""The findings of the 1976 report, scored against our plans: `python -m tools.findings`.

A project comes in the first period in which it has over half a MW.
"""

from math import inf
from pathlib import Path

from model import api

SCENARIOS = Path(__file__).parent.parent / "scenarios"
SOME_MW = 0.5
PANAMA = ("Teribe II", "Teribe I", "Changuinola")
Finding = tuple[str, bool, str]  # what the report says, whether it holds, and what we see


class Plan:
    def __init__(self, name: str) -> None:
        tables = api.solve(SCENARIOS / f"{name}.yaml").tables
        self.built, self.flows = (
            tables["plan"].pivot(index="asset", columns="period", values="total_mw"),
            tables["flows"],
        )
        self.largest = tables["hydro_plants"].set_index("plant").largest_mw
        binding = tables["binding"]
        self.exhausted = set(
            binding.name[(binding["limit"] == "build_limits") & (binding.period == "4")]
        )

    def entry(self, asset: str) -> float:
        return next(
            (int(period) for period, mw in self.built.loc[asset].items() if mw > SOME_MW), inf
        )

    def entries(self, *assets: str) -> str:
        return ", ".join(
            f"{asset} {'never' if self.entry(asset) == inf else f'in {self.entry(asset)}'}"
            for asset in assets
        )

    def in_order(self, *assets: str) -> bool:
        periods = [self.entry(asset) for asset in assets]
        return periods == sorted(set(periods))

    def both_ways(self, line: str) -> bool:
        flows = self.flows.flow_mw[self.flows.line == line]
        return bool(flows.min() < -SOME_MW and flows.max() > SOME_MW)

    def span(self, line: str) -> str:
        flows = self.flows.flow_mw[self.flows.line == line]
        return f"{line} from {flows.min():.0f} to {flows.max():.0f} MW"

    def geothermal(self, country: str, node: str) -> Finding:
        name = f"Geotérmica nueva {node}"
        return (
            f"{country} develops all its geothermal potential",
            name in self.exhausted,
            f"{self.built.loc[name, '4']:.0f} MW",
        )

    def mw_periods(self, *assets: str) -> float:
        """Larger when the same projects come earlier."""
        return float(self.built.loc[list(assets)].to_numpy().sum())


def _alone(plan: Plan) -> list[Finding]:
    def about(text: str, holds: bool, *assets: str) -> Finding:
        return text, holds, plan.entries(*assets)

    steam, gas = (
        {node: f"{kind} nuevo {node}" for node in ("ELS", "HON", "NIC", "PAN")}
        for kind in ("Vapor", "Gas")
    )
    thermal = min(plan.entry(steam["PAN"]), plan.entry(gas["PAN"]))
    used_up = thermal == inf or all(
        plan.built.loc[name, str(thermal)] > plan.largest[name] - SOME_MW for name in PANAMA
    )
    geothermal = "Geotérmica nueva COS"
    return [
        plan.geothermal("El Salvador", "ELS"),
        about(
            "Zapotillo comes before El Tigre",
            plan.in_order("Zapotillo", "El Tigre"),
            "Zapotillo",
            "El Tigre",
        ),
        about("Paso del Oso is never built", plan.entry("Paso del Oso") == inf, "Paso del Oso"),
        about(
            "El Salvador adds both steam and gas turbines",
            max(map(plan.entry, (steam["ELS"], gas["ELS"]))) < inf,
            steam["ELS"],
            gas["ELS"],
        ),
        about(
            "Remolino comes in period 1, before Naranjito",
            plan.entry("Remolino") == 1 < plan.entry("Naranjito"),
            "Remolino",
            "Naranjito",
        ),
        about(
            "Honduras adds steam",
            min(map(plan.entry, ("Vapor 50 MW HON", steam["HON"]))) < inf,
            "Vapor 50 MW HON",
            steam["HON"],
        ),
        plan.geothermal("Nicaragua", "NIC"),
        about(
            "Copalar comes in period 1, before Paso Real",
            plan.entry("Copalar") == 1 < plan.entry("Paso Real"),
            "Copalar",
            "Paso Real",
        ),
        about(
            "Nicaragua adds gas turbines and no steam",
            plan.entry(gas["NIC"]) < plan.entry(steam["NIC"]) == inf,
            gas["NIC"],
            steam["NIC"],
        ),
        about(
            "Guayabo and Siquirres come before Costa Rica's geothermal",
            max(map(plan.entry, ("Guayabo", "Siquirres"))) < plan.entry(geothermal),
            "Guayabo",
            "Siquirres",
            geothermal,
        ),
        about("Boruca waits until period 3 or 4", plan.entry("Boruca") in (3, 4), "Boruca"),
        about(
            "Panama's order is Teribe II, Teribe I, Changuinola", plan.in_order(*PANAMA), *PANAMA
        ),
        plan.geothermal("Panama", "PAN"),
        about(
            "Panama adds thermal plants only once its three projects are used up",
            used_up,
            gas["PAN"],
            steam["PAN"],
        ),
    ]


def score() -> list[Finding]:
    alone, joined, limited = map(Plan, ("isolated", "integrated", "limited-transmission"))
    early, nicaragua = ("Siquirres", "Guayabo"), ("Copalar", "Paso Real")

    def against(one: Plan, other: Plan, *groups: tuple[str, ...]) -> str:
        return (
            "; ".join(
                f"{one.mw_periods(*group):.0f} against {other.mw_periods(*group):.0f}"
                for group in groups
            )
            + " MW-periods"
        )

    boruca = [plan.built.loc["Boruca", "3"] for plan in (joined, alone)]
    return [
        *_alone(alone),
        (
            "Siquirres and Guayabo come earlier, and Boruca is larger by period 3",
            all(joined.mw_periods(name) > alone.mw_periods(name) for name in early)
            and boruca[0] > boruca[1],
            f"{against(joined, alone, *((name,) for name in early))}; Boruca {boruca[0]:.0f} "
            f"against {boruca[1]:.0f} MW",
        ),
        (
            "Nicaragua's and Panama's projects come later",
            all(
                joined.mw_periods(*group) < alone.mw_periods(*group)
                for group in (nicaragua, PANAMA)
            ),
            against(joined, alone, nicaragua, PANAMA),
        ),
        (
            "Guatemala and El Salvador trade in both directions",
            joined.both_ways("GUA-ELS"),
            joined.span("GUA-ELS"),
        ),
        (
            "Flows reach the limit, and Nicaragua and Panama build hydro earlier",
            limited.flows.flow_mw.abs().max() > 100 - SOME_MW
            and all(
                limited.mw_periods(*group) > joined.mw_periods(*group)
                for group in (nicaragua, PANAMA)
            ),
            against(limited, joined, nicaragua, PANAMA),
        ),
        (
            "El Salvador-Honduras and Honduras-Nicaragua each carry flows both ways",
            limited.both_ways("ELS-HON") and limited.both_ways("HON-NIC"),
            f"{limited.span('ELS-HON')}; {limited.span('HON-NIC')}",
        ),
    ]


if __name__ == "__main__":
    for number, (text, holds, seen) in enumerate(score(), start=1):
        print(f"{number:>2} {'yes' if holds else 'NO ':3} {text}: {seen}")
