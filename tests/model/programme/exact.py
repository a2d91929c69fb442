"""Risks and costs worked out without the product, for studies small enough to be enumerated."""

import itertools
import math

import numpy as np
from scipy.optimize import linprog

HOURS = np.arange(24)
OUT, LINE_OUT, ROUND_TRIP, STORE_HOURS = 0.06, 0.03, 0.8, 2
YEARS = (2030, 2031, 2032)


def losses_by_convolution(units, net_load_mw):
    """Expected short hours and MWh. Each unit is its whole MW and its outage rate."""
    chances = np.ones(1)
    for mw, out in units:
        chances = np.convolve(chances, np.r_[out, np.zeros(mw - 1), 1 - out])
    below = np.ceil(net_load_mw - 1e-9).astype(int).clip(0, len(chances))
    short, had = (np.r_[0, np.cumsum(chances * x)][below] for x in (1, np.arange(len(chances))))
    return short.sum(), (short * net_load_mw - had).sum()


def up(count, out):
    return [
        (k, math.comb(count, k) * (1 - out) ** k * out ** (count - k)) for k in range(count + 1)
    ]


class TwoNodes:
    """Every day is alike, and repairs take many days. So a day's loss follows from what is up on it.

    A state is the number of new units at A and at B, of new circuits, and of batteries at B.
    """

    NAMES = ("Gas A", "Gas B", "AB", "Battery")
    MW = (40, 25, 20, 10)
    MOST = (3, 2, 3, 4)

    def __init__(self, seed):
        draw = np.random.default_rng(seed)
        self.price = (draw.uniform([450, 750, 60, 250], [650, 1200, 250, 600])).round()
        peaks, growth = draw.uniform([80, 45], [110, 65]), draw.uniform(1.08, 1.16)
        shapes = [
            0.62 + 0.38 * np.exp(-(((HOURS - hour) / width) ** 2))
            for hour, width in ((13, 4), (19, 2))
        ]
        self.loads = [
            (peaks * growth**y).round()[:, None] * np.round(shapes, 3) for y in range(len(YEARS))
        ]
        self.shapes = np.round(shapes, 3)

    def tables(self):
        unit = f"{OUT},200,0"
        demand = (
            f"{node},{year},{load.max()},{load.sum() * 0.365}"
            for year, loads in zip(YEARS, self.loads, strict=True)
            for node, load in zip("AB", loads, strict=True)
        )
        hours = (f"{h + 1},{self.shapes[0, h % 24]},{self.shapes[1, h % 24]}" for h in range(8760))
        return {
            "nodes": "node\nA\nB",
            "periods": f"period,first_year,last_year\n1,{YEARS[0]},{YEARS[-1]}",
            "demand": "\n".join(["node,year,peak_mw,energy_gwh", *demand]),
            "hourly_load": "\n".join(["hour,A,B", *hours]),
            "existing_plants": "plant,node,technology,capacity_mw,units,variable_cost_mwh,forced_outage_rate,"
            f"repair_hours,maintenance_days\nOld A,A,gas,120,3,30,{unit}\nOld B,B,gas,50,2,35,{unit}",
            "candidate_plants": "plant,node,technology,investment_per_kw,unit_mw,variable_cost_mwh,"
            f"""forced_outage_rate,repair_hours,maintenance_days,storage_hours,round_trip
            Gas A,A,gas,{self.price[0]},40,30,{unit},,
            Gas B,B,gas,{self.price[1]},25,35,{unit},,
            Battery,B,other,{self.price[3]},10,0,0,,,{STORE_HOURS},{ROUND_TRIP}""",
            "build_limits": "plant,year,added_mw\nGas A,2030,120\nGas B,2030,50\nBattery,2030,40",
            "lines": "line,from_node,to_node,existing_mw,max_mw,investment_per_kw,unit_mw,forced_outage_rate,repair_hours"
            f"\nAB,A,B,20,80,{self.price[2]},20,{LINE_OUT},200",
        }

    def short_hours(self, y, state):
        """A year's, at each node."""
        cases = list(
            itertools.product(
                up(3 + state[0], OUT), up(2 + state[1], OUT), up(1 + state[2], LINE_OUT)
            )
        )
        counts, chances = np.moveaxis(np.array(cases), 2, 0)
        gas_a, gas_b, line = (counts * self.MW[:3]).T
        power, level, short = 10 * state[3], np.zeros(len(cases)), np.zeros((2, len(cases)))
        for day, hour in itertools.product(range(3), HOURS):
            a, b = gas_a - self.loads[y][0, hour], gas_b - self.loads[y][1, hour]
            flow = np.minimum(np.minimum(a.clip(min=0), -b.clip(max=0)), line)
            flow -= np.minimum(np.minimum(b.clip(min=0), -a.clip(max=0)), line)
            a, b = a - flow, b + flow
            for_b = np.minimum(-b.clip(max=0), np.minimum(power, level))
            for_a = np.minimum(
                np.minimum(-a.clip(max=0), line + flow), np.minimum(power, level) - for_b
            )
            spare = b.clip(min=0) + np.minimum(a.clip(min=0), line - flow)
            level = np.minimum(
                level - for_a - for_b + ROUND_TRIP * np.minimum(spare, power), STORE_HOURS * power
            )
            short += (day == 2) * (np.array([a + for_a, b + for_b]) < -1e-9)
        return 365 * short @ chances.prod(axis=1)

    def running_million(self, y, state):
        """By hour: gas at A and at B, flow, charge, discharge and level."""
        one, none, power = np.eye(24), np.zeros((24, 24)), 10 * state[3]
        rows = np.block([
            [one, none, -one, none, none, none],
            [none, one, one, -one, one, none],
            [none, none, none, -ROUND_TRIP * one, one, one - np.roll(one, 1, axis=0)],
        ])  # fmt: skip
        line = 20 * (1 + state[2])
        bounds = [
            (0, 40 * (3 + state[0])),
            (0, 25 * (2 + state[1])),
            (-line, line),
            (0, power),
            (0, power),
        ]
        bounds = np.repeat([*bounds, (0, STORE_HOURS * power)], 24, axis=0)
        found = linprog(
            np.repeat([30, 35, 0, 0, 0, 0], 24),
            A_eq=rows,
            b_eq=np.r_[self.loads[y].ravel(), [0] * 24],
            bounds=bounds,
        )
        return found.fun * 365e-6 if found.success else np.inf

    def least_cost(self, target_hours):
        """Over every sequence of states. Works last for ever, and so does the last year."""
        best = {(0, 0, 0, 0): 0.0}
        for y in range(len(YEARS)):
            weight = 1.1 ** -(y + 0.5) * (11 if y == len(YEARS) - 1 else 1)
            prices = self.price * self.MW / 1000 * 1.1**-y
            best = {
                state: weight * self.running_million(y, state) + min(costs)
                for state in itertools.product(*(range(most + 1) for most in self.MOST))
                if (
                    costs := [
                        c + prices @ np.subtract(state, s)
                        for s, c in best.items()
                        if min(np.subtract(state, s)) >= 0
                    ]
                )
                and self.short_hours(y, state).max() <= target_hours
            }
        return min(best.values())
