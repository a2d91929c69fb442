"""docs/model.md written a second time, sharing no code with the product.

It reads raw rows, keeps additions as its only capacity variables, and is solved by SciPy.
"""

from collections import defaultdict
from itertools import product

import numpy as np
from scipy import optimize, sparse

DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]


class Sum(dict):
    """A linear expression: coefficient by column, with the constant under None."""

    def __add__(self, other):
        other = other if isinstance(other, dict) else {None: other}
        return Sum({key: self.get(key, 0) + other.get(key, 0) for key in {*self, *other}})

    def __mul__(self, factor):
        return Sum({key: value * factor for key, value in self.items()})

    def __sub__(self, other):
        return self + other * -1

    __radd__, __rmul__ = __add__, __mul__


def optimum(tables, keys):
    get = defaultdict(list, tables)
    rate, first = keys["discount_rate"], get["periods"][0]["first_year"]
    kinds = {row["technology"]: row for row in get["technologies"]}
    fuels = {row["fuel"]: row for row in get["fuels"]}
    hydros = {row["plant"]: row for row in get["hydro_plants"]}
    costs, at_least_zero, held = [], [], defaultdict(Sum)

    def variable(cost=0.0):
        costs.append(cost)
        return Sum({len(costs) - 1: 1.0})

    def need(larger, smaller):
        at_least_zero.append(Sum() + larger - smaller)

    months = {
        s["season"]: [
            (s["first_month"] - 1 + k) % 12 + 1
            for k in range((s["last_month"] - s["first_month"]) % 12 + 1)
        ]
        for s in get["seasons"]
    }
    hours = {season: 24 * sum(DAYS[m - 1] for m in span) for season, span in months.items()}
    opening, seasons = get["seasons"][0]["first_month"], list(months)
    share = {row["block"]: row["duration"] for row in get["blocks"]}
    relative = {row["block"]: row["relative_load"] for row in get["block_loads"]}
    weights = np.zeros(len(get["periods"]))
    for p, period in enumerate(get["periods"]):
        length = period["last_year"] - period["first_year"] + 1
        for k in range(1, length + 1):
            discount = (1 + rate) ** -(period["first_year"] - first + k - 0.5)
            weights[p] += discount * k / length
            weights[max(p - 1, 0)] += (
                discount * (1 - k / length) * (p > 0 or not keys["ramp_from_zero"])
            )
    weights[-1] += discount / rate

    for weight, period in zip(weights, get["periods"], strict=True):
        year = period["last_year"]
        date = period["first_year"] - first + (year - period["first_year"] + 1) // 2

        def grow(name, row, technology, per_mw, date=date, year=year):
            kind = kinds[technology]
            if (row.get("earliest_year") or 0) <= year:
                recovery = rate / (1 - (1 + rate) ** -kind["life_years"])
                held[name] += variable(
                    per_mw * (recovery + kind["fixed_om"]) / rate / (1 + rate) ** date
                )
            return held[name]

        firm, cover, traded, local, installed = (defaultdict(Sum) for _ in range(5))
        cases, emitted, dam = list(product(get["hydrologies"], seasons)), Sum(), {}
        for row in get["existing_plants"] + get["candidate_plants"]:
            name, node = row["plant"], row["node"]
            if "capacity_mw" in row:
                size = Sum() + row["capacity_mw"] * (year <= row["last_year"])
            else:
                size = grow(name, row, row["technology"], row["investment_per_kw"] / 1000)
            if limits := [r for r in get["build_limits"] if r["plant"] == name]:
                need(sum(r["added_mw"] for r in limits if r["year"] <= year), size)
            installed[name] = size
            firm[node] += size * kinds[row["technology"]]["capacity_credit"]
            price, carbon = row.get("variable_cost_mwh", 0), 0
            if fuel := fuels.get(row.get("fuel")):
                burnt = row["heat_rate_kcal_kwh"] / 1000 / fuel["gcal_per_unit"]
                carbon = burnt * fuel["co2_t_per_unit"]
                price += (
                    burnt * fuel["price"] * (1 + fuel["escalation"]) ** (year - first)
                    + carbon * keys["co2_price"]
                )
            for h, s in cases:
                given = taken = Sum()
                for b in share:
                    rows = [
                        r
                        for r in get["availability"]
                        if r["name"] == row["technology"] and r.get("block", b) == b
                    ]
                    most, least = (rows[0]["max_factor"], rows[0]["min_factor"]) if rows else (1, 0)
                    expected = h["probability"] * hours[s] * share[b]
                    output = variable(weight * expected * price / 1e6)
                    need(size * most, output)
                    need(output, size * least)
                    emitted += output * (expected * carbon / 1e6)
                    local[node, h["hydrology"], s, b] += output
                    if row.get("storage_hours"):
                        need(size * most, charge := variable())
                        local[node, h["hydrology"], s, b] -= charge
                        given, taken = given + output * share[b], taken + charge * share[b]
                if row.get("storage_hours"):
                    need(taken * row["round_trip"], given)
                    need(size * (row["storage_hours"] / 24), given)

        release = defaultdict(Sum)
        for name, row in hydros.items():
            for h in get["hydrologies"] if row["storage_gwh"] else ():
                if h is get["hydrologies"][0] or not keys["shared_transfer"]:
                    levels = [variable() for _ in seasons]
                for k, s in enumerate(seasons):
                    need(keys["usable_storage"] * row["storage_gwh"], levels[k])
                    release[name, h["hydrology"], s] = (levels[k - 1] - levels[k]) * 1000
        for name, row in hydros.items():
            energy = {
                (r["capacity_mw"], r["hydrology"], r["season"]): r["energy_gwh"] * 1000
                for r in get["hydro_energy"]
                if r["plant"] == name
            }
            steps, before, spent, ceiling = [], row["existing_mw"], 0, Sum() + 1
            for k, r in enumerate(r for r in get["hydro_sizes"] if r["plant"] == name):
                width = r["capacity_mw"] - before
                part = grow((name, k), row, "hydro", (r["cost_million"] - spent) / width) * (
                    1 / width
                )
                need(ceiling, part)
                steps.append((before, r["capacity_mw"], part))
                dam.setdefault(name, part)
                before, spent, ceiling = r["capacity_mw"], r["cost_million"], part
            size = installed[name] = (
                sum((part * (b - a) for a, b, part in steps), Sum()) + row["existing_mw"]
            )
            firm[row["node"]] += size * kinds["hydro"]["capacity_credit"]
            for h, s in cases:
                case = (h["hydrology"], s)
                gross = Sum() + energy.get((row["existing_mw"], *case), 0)
                gross += sum(
                    (part * (energy[b, *case] - energy.get((a, *case), 0)) for a, b, part in steps),
                    Sum(),
                )
                if above := [
                    u for u in hydros.values() if u.get("downstream") == name and u["storage_gwh"]
                ]:
                    gross += (
                        sum(
                            release[u["plant"], *case] * (row["kwh_per_m3"] / u["kwh_per_m3"])
                            for u in above
                        )
                        - variable()
                    )
                    need(gross, 0)
                need(size * hours[s], gross + release[name, *case])
                delivered = gross * h["net_factor"] + release[name, *case]
                outputs = {
                    b: variable() if row["storage_gwh"] else delivered * (1 / hours[s])
                    for b in share
                }
                if row["storage_gwh"]:
                    need(delivered, size * get["seasons"][seasons.index(s)]["min_hydro_hours"])
                    need(delivered, sum(outputs[b] * (share[b] * hours[s]) for b in share))
                for b, output in outputs.items():
                    need(size, output)
                    local[row["node"], *case, b] += output

        products = [()] + [(h["hydrology"], s, b) for h, s in cases for b in share]
        for row in get["lines"]:
            size = (
                grow(row["line"], row, "line", row["investment_per_kw"] / 1000) + row["existing_mw"]
            )
            reach, ends = variable(), (row["from_node"], row["to_node"])
            need(size, reach)
            need(keys["transmission_limit_mw"], reach)
            for node in ends:
                cover[node] += reach * (1 - row["loss"])
            for case in products:
                flows = [variable(), variable()]
                need(size, flows[0] + flows[1])
                for way, node in enumerate(ends):
                    need(keys["transmission_limit_mw"], flows[way])
                    traded[node, *case] += flows[1 - way] * (1 - row["loss"]) - flows[way]

        for row in get["nodes"]:
            node = row["node"]
            a, b = (r for r in get["demand"] if r["node"] == node)

            def read(column, at, a=a, b=b):
                return a[column] * (b[column] / a[column]) ** (
                    (at - a["year"]) / (b["year"] - a["year"])
                )

            peak = read("peak_mw", year + (opening - 1) / 12) * (1 + keys["reserve_margin"])
            required = peak * (row["coincidence"] if node in cover else 1)
            need(firm[node] + traded[node,], required)
            need(firm[node], required * keys["self_supply"].get("capacity", 0))
            if keys["own_peak_cover"]:
                need(firm[node] + cover[node], peak)
            for h, s in cases:
                mwh = (
                    sum(
                        read("energy_gwh", year + (m < opening)) * DAYS[m - 1] / 365
                        for m in months[s]
                    )
                    * 1000
                )
                for block in share:
                    load = (
                        mwh
                        / hours[s]
                        * relative[block]
                        / sum(relative[k] * share[k] for k in share)
                    )
                    need(
                        local[node, h["hydrology"], s, block]
                        + traded[node, h["hydrology"], s, block],
                        load,
                    )
                if h["hydrology"] in keys["self_supply"]:
                    made = sum(
                        local[node, h["hydrology"], s, k] * (share[k] * hours[s]) for k in share
                    )
                    need(made, mwh * keys["self_supply"][h["hydrology"]])
        need(keys["co2_cap_mt"], emitted)
        for row in get["relations"]:
            one, other = dam[row["plant"]], dam[row["other"]]
            need(*((1, one + other) if row["relation"] == "excludes" else (other, one)))
        if rows := get["constraints"]:
            need(sum(installed[r["asset"]] * r["coefficient"] for r in rows), rows[0]["limit"])

    entries = [
        (r, c, v) for r, row in enumerate(at_least_zero) for c, v in row.items() if c is not None
    ]
    rows, columns, values = zip(*entries, strict=True)
    table = sparse.csr_array((values, (rows, columns)), shape=(len(at_least_zero), len(costs)))
    return optimize.linprog(
        costs, A_ub=-table, b_ub=[row.get(None, 0) for row in at_least_zero]
    ).fun
