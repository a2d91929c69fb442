"""Seeded studies of two nodes, and the whole tree of their inflows as one MIP that shares no code with plan."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.support import tiny

YEARS, HOURS, RATE, LIFE = 3, (4344, 4416), 0.1, 25
CHANCES, RAIN = (0.25, 0.5, 0.25), (0.45, 1.0, 1.45)
TIERS = ((0.1, 400), (0.9, 1500))
WIND, LOSS = (0.25, 0.5), 0.03


class Tree:
    """A lake at A, and most of the load at B. A dam at B, with a lake of its own, may be built."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)

        def near(value):
            return round(value * rng.uniform(0.8, 1.2), 1)

        self.load = np.outer([near(150), near(450)], 1.08 ** np.arange(YEARS)).round(1)
        self.lake, self.fill = near(1500), round(rng.uniform(0.2, 0.6), 2)
        self.river = np.outer(RAIN, [near(2300), near(600)]).round(1)
        self.dam_river, self.dam_lake = np.outer(RAIN, [near(350), near(150)]).round(1), near(200)
        self.steam, self.line_mw = near(100), near(220)
        # name: MW of a unit, cost of a kW, cost of a MWh
        self.new = {
            "Turbine": (25, near(600), near(180)),
            "Cycle": (50, near(1400), near(75)),
            "Wind": (25, near(2300), 0),
            "Link": (50, near(500), 0),
            "Dam": (100, near(2900), 0),
        }

    def scenario(self, folder, keys=""):
        plants = "".join(
            f"\n{name},B,{'wind' if name == 'Wind' else 'gas'},{mw},{kw},{mwh}"
            for name, (mw, kw, mwh) in list(self.new.items())[:3]
        )
        energy = "".join(
            f"\n{name},{mw},h{h},s{s},{river[h, s]}"
            for name, mw, river in (("Lake", 900, self.river), ("Dam", 100, self.dam_river))
            for h, s in np.ndindex(3, 2)
        )
        demand = "".join(
            f"\n{'AB'[n]},{2030 + y},{mw},{mw * 8.76}" for (n, y), mw in np.ndenumerate(self.load)
        )
        return tiny(
            folder,
            "years_after: 0\nplan: {inflows: uncertain, lole_hours: none}\n"
            f"operate: {{years_after: 0, {keys}}}",
            nodes="node\nA\nB",
            periods=f"period,first_year,last_year\n1,2030,{2029 + YEARS}",
            seasons="season,first_month,last_month\ns0,1,6\ns1,7,12",
            hydrologies="hydrology,probability" + "".join(f"\nh{h},{p}" for h, p in enumerate(CHANCES)),
            demand="node,year,peak_mw,energy_gwh" + demand,
            technologies="technology,life_years,fixed_om,kind\n" + "\n".join(
                f"{name},{LIFE},0,{kind}" for name, kind in (("gas", "dispatchable"), ("wind", "variable"), ("hydro", "hydro"), ("line", ""))
            ),
            existing_plants=f"plant,node,technology,capacity_mw,variable_cost_mwh\nSteam,B,gas,{self.steam},100",
            candidate_plants="plant,node,technology,unit_mw,investment_per_kw,variable_cost_mwh" + plants,
            availability=f"name,season,max_factor\nwind,s0,{WIND[0]}\nwind,s1,{WIND[1]}",
            hydro_plants=f"plant,node,existing_mw,storage_gwh,initial_fill\nLake,A,900,{self.lake},{self.fill}\nDam,B,0,{self.dam_lake},0.3",
            hydro_sizes=f"plant,capacity_mw,cost_million\nDam,100,{self.new['Dam'][1] / 10}",
            hydro_energy="plant,capacity_mw,hydrology,season,energy_gwh" + energy,
            lines=f"line,from_node,to_node,existing_mw,unit_mw,investment_per_kw,loss\nLink,A,B,{self.line_mw},50,{self.new['Link'][1]},{LOSS}",
            deficit="depth,cost_mwh" + "".join(f"\n{depth},{cost}" for depth, cost in TIERS),
        )  # fmt: skip

    def optimum(self, risk_weight=0.0, risk_tail=0.1):
        """In millions. Energy is in GWh. Each year's rain is drawn as it starts."""
        upper, whole, rows = [], [], []

        def column(most=np.inf, is_whole=False):
            upper.append(most)
            whole.append(is_whole)
            return len(upper) - 1

        def at_least(floor, *terms):
            rows.append((floor, terms))

        units = {
            name: [column(1 if name == "Dam" else 80, True) for _ in range(YEARS)]
            for name in self.new
        }
        recovery, works = RATE / (1 - (1 + RATE) ** -LIFE), []
        for name, counts in units.items():
            for y, count in enumerate(counts):
                works.append(
                    (
                        count,
                        self.new[name][0]
                        * self.new[name][1]
                        / 1000
                        * recovery
                        / (1 + RATE) ** (y + 1),
                    )
                )
                at_least(0, (count, 1), *[(counts[y - 1], -1)] * bool(y))

        def season(y, s, h, lake, dam):
            """Its costs, and the levels that it leaves. A level is a constant and its terms."""
            k, weight = (
                HOURS[s] / 1000,
                (1 + RATE) ** -(y + (sum(HOURS[:s]) + HOURS[s] / 2) / 8760) / 1000,
            )
            made = {name: column() for name in ("Turbine", "Cycle", "Wind", "Dam")}
            for name, gwh in made.items():
                at_least(
                    0,
                    (units[name][y], self.new[name][0] * k * (WIND[s] if name == "Wind" else 1)),
                    (gwh, -1),
                )
            steam, hydro, there, back = column(self.steam * k), column(900 * k), column(), column()
            at_least(-self.line_mw * k, (units["Link"][y], 50 * k), (there, -1), (back, -1))
            short = [[column(depth * self.load[n, y] * k) for depth, _ in TIERS] for n in (0, 1)]
            at_least(
                self.load[0, y] * k,
                (hydro, 1),
                (there, -1),
                (back, 1 - LOSS),
                *((c, 1) for c in short[0]),
            )
            at_least(
                self.load[1, y] * k,
                (steam, 1),
                (there, 1 - LOSS),
                (back, -1),
                *((c, 1) for c in (*made.values(), *short[1])),
            )
            left, dam_left = column(self.lake), column()
            at_least(-lake[0] - self.river[h, s], *lake[1], (hydro, -1), (left, -1))
            at_least(
                0, *dam, (units["Dam"][y], self.dam_river[h, s]), (made["Dam"], -1), (dam_left, -1)
            )
            at_least(0, (units["Dam"][y], self.dam_lake), (dam_left, -1))
            prices = [(steam, 100), *((gwh, self.new[name][2]) for name, gwh in made.items())]
            prices += [
                (c, cost) for of_node in short for c, (_, cost) in zip(of_node, TIERS, strict=True)
            ]
            return [(c, price * weight) for c, price in prices], (0, [(left, 1)]), [(dam_left, 1)]

        def to_come(y, lake, dam):
            """The mean cost from this year on, mixed with that of its dearest tail."""
            if y == YEARS:
                return []
            entering = [
                (units["Dam"][y], 0.3 * self.dam_lake),
                *[(units["Dam"][y - 1], -0.3 * self.dam_lake)] * bool(y),
            ]
            threshold = column()
            terms = [(threshold, risk_weight)]
            for h, chance in enumerate(CHANCES):
                first, *levels = season(y, 0, h, lake, [*dam, *entering])
                second, *levels = season(y, 1, h, *levels)
                cost, excess = [*first, *second, *to_come(y + 1, *levels)], column()
                at_least(0, (excess, 1), (threshold, 1), *((c, -v) for c, v in cost))
                terms += [
                    (excess, risk_weight * chance / risk_tail),
                    *((c, (1 - risk_weight) * chance * v) for c, v in cost),
                ]
            return terms

        objective = [*works, *to_come(0, (self.fill * self.lake, []), [])]
        cost = np.bincount(*zip(*objective, strict=True), minlength=len(upper))
        at, of, values = zip(
            *((r, c, v) for r, (_, terms) in enumerate(rows) for c, v in terms), strict=True
        )
        table = sparse.csr_array((values, (at, of)), (len(rows), len(upper)))
        floors = LinearConstraint(table, [floor for floor, _ in rows])
        return milp(
            cost,
            constraints=floors,
            integrality=whole,
            bounds=Bounds(0, upper),
            options={"mip_rel_gap": 1e-6},
        ).fun
