"""A small invented study in which every input of a present-day plan is filled, and bears on the plan."""

from tests.present.studies import TARGETS

STEPS = [(day, hour) for day in ("fair", "dull") for hour in (0, 6, 12, 18)]
UNITS = "heat_rate_btu_kwh,heat_rate_kj_kwh,efficiency"
DAMS = ("Upper", "Lower", "Fitted")


def rows(header, lines):
    return "\n".join([header, *lines])


TABLES = {
    "nodes": "node,coincidence,latitude,longitude\nA,0.93,10,-84\nB,0.9,9,-80",
    "periods": "period,first_year,last_year\n1,2030,2030\n2,2031,2031",
    "seasons": "season,first_month,last_month\ndry,1,6\nwet,7,12",
    "hydrologies": "hydrology,probability\nmean,0.7\nlow,0.3",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,260,1510\nA,2031,290,1690\nB,2030,90,520\nB,2031,97,560",
    "blocks": rows("block,day,duration", (f"{d}{h},{d},{0.17 if d == 'fair' else 0.08}" for d, h in STEPS)),
    "block_loads": rows("block,relative_load", (f"{d}{h},{0.7 + h / 37 + len(d) * (d < 'e') / 50:.3f}" for d, h in STEPS)),
    "fuels": """fuel,price,price_per_gj,price_per_mmbtu,gj_per_unit,mmbtu_per_unit,mwh_per_unit,co2_t_per_unit
        coal,98,,,24,,,2.3\noil,71,,,,6.2,,0.45\nchips,31,,,,,3.1,\ngas,,7.3,,,,,0.056\nlng,,,8.9,,,,0.06""",
    "technologies": """technology,life_years,fixed_om,capacity_credit,kind
        steam,25,0.02,0.9,dispatchable\nsolar,20,0.01,0.05,variable\nstore,10,0.02,0.8,storage
        hydro,50,0.01,0.9,hydro\nline,40,0.01,,line""",
    "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\nsteam,30,0.05,0\nsolar,40,,\nstore,10,,",
    "availability": rows("name,block,node,max_factor", [
        *(f"solar,{d}{h},,{(h in (6, 12)) * (0.6 if d == 'fair' else 0.27)}" for d, h in STEPS), "North,,A,0.8",
    ]),
    "existing_plants": f"""plant,node,technology,capacity_mw,fuel,{UNITS},units,fixed_cost_kw_year,retire_from
        Coal,A,steam,61,coal,9900,,,2,,\nOil,A,steam,88,oil,,9700,,4,97,2031\nChips,B,steam,53,chips,,,0.27,2,,""",
    "candidate_plants": f"""plant,node,technology,investment_per_kw,fuel,{UNITS},storage_hours,round_trip
        One,A,steam,810,gas,7100,,,,\nTwo,A,steam,690,lng,,8100,,,\nThree,B,steam,640,gas,,,0.41,,
        Sun,A,solar,,,,,,,\nBattery,A,store,520,,,,,4,0.88""",
    "build_limits": "plant,year,added_mw\nOne,2030,60\nThree,2030,90",
    "by_year": """name,column,year,value
        solar,investment_per_kw,2029,1900\nsolar,investment_per_kw,2033,1500\nhydro,fixed_cost_kw_year,2029,20\nhydro,fixed_cost_kw_year,2033,31""",
    "hydro_plants": rows("plant,node,storage_gwh", (f"{dam},A,9" for dam in DAMS)),
    "hydro_sizes": rows("plant,capacity_mw,cost_million", (f"{dam},{mw},{(6 + n) * mw}" for n, dam in enumerate(DAMS) for mw in (5, 8))),
    "hydro_energy": rows("plant,capacity_mw,hydrology,season,energy_gwh", (
        f"{dam},{mw},{h},{s},{mw * len(h) * (0.4 if s == 'dry' else 0.9):.1f}"
        for dam in DAMS for mw in (5, 8) for h in ("mean", "low") for s in ("dry", "wet")
    )),
    "lines": "line,from_node,to_node,existing_mw,reverse_mw,first_year,last_year,loss\nAB,A,B,23,6,2030,2031,0.03",
    "programme": "plant,year,added_mw\nOne,2030,60\nTwo,2030,90\nThree,2030,60\nSun,2031,160\nBattery,2030,20\nUpper,2030,8",
    "deficit": "depth,cost_mwh\n0.02,83\n0.98,1500",
    "markets": """market,node,import_mw,export_mw,import_price,export_price,firm_mw,first_year,last_year
        North,A,17,,47,,9,2030,2031\nSouth,B,,7,,131,,,""",
    "targets": f"""{TARGETS}
        Stores,capacity_mw,store,A,,2030,2031,20,\nPipe,fuel_units,gas,,,,,,4100000
        Clean,energy_share,solar + hydro,,,2031,,0.21,\nPace,added_mw,solar,,,,,,400""",
}  # fmt: skip
