"""A small study in which every numeric column is filled, and bears on the results."""

import numpy as np
import pandas as pd

from tests.present import every_feature

DAYS = pd.date_range("2001-01-01", "2004-12-31")
FLOWS = (30 + 24 * np.sin(DAYS.day_of_year / 58.1 - 2.8)) * (1 + 0.2 * np.sin(DAYS.year * 2.0))
HOURS = np.arange(8760)
UNIT = (
    "repair_hours,forced_outage_rate,derated_rate,derated_share,maintenance_days,min_load,min_load_heat_rate_kcal_kwh,"
    "spinning_reserve,loading_order,peak_loading_order,fuel_inventory_per_kw,foreign_fuel,"
    "fixed_cost_kw_year,foreign_investment,foreign_om"
)
RUNNING = "fuel,heat_rate_kcal_kwh,variable_cost_mwh,storage_hours,round_trip"


def rows(header, lines):
    return "\n".join([header, *lines])


def unit(order, peak_order):
    return f"40,0.08,0.1,0.4,25,0.4,2900,0.3,{order},{peak_order},30,0.7,22,0.6,0.3"


def records(*entries):
    return pd.DataFrame(entries).astype(object).to_csv(index=False)


RIVER = {"node": "A", "inflow": "River", "efficiency": 0.88, "ecological_flow_m3s": 2, "turbine": "francis", "units": 2, "max_operating_factor": 0.9}  # fmt: skip
TABLES = {
    "nodes": "node,coincidence,latitude,longitude\nA,0.95,10,-84\nB,0.9,9,-80",
    "periods": "period,first_year,last_year\n1,2030,2030\n2,2031,2031",
    "seasons": "season,first_month,last_month,min_hydro_hours\ndry,1,6,300\nwet,7,12,300",
    "hydrologies": "hydrology,probability,exceedance,net_factor\nmean,0.7,,0.96\nlow,0.3,0.8,0.97",
    "demand": "node,year,peak_mw,energy_gwh\nA,2029,230,1300\nA,2033,350,1970\nB,2029,20,110\nB,2033,30,170",
    "demand_shape": "node,first_month,last_month,share\nA,1,6,0.52\nA,7,12,0.48",
    "blocks": "block,duration\npeak,0.2\nbase,0.8",
    "block_loads": "block,relative_load\npeak,1.7\nbase,1",
    "load_duration": "node,duration,relative_load\nA,0,1\nA,0.3,0.7\nA,1,0.4",
    "lines": """line,from_node,to_node,existing_mw,investment_per_kw,loss,max_mw,earliest_year,latest_year,length_km,forced_outage_rate,repair_hours
        AB,A,B,5,40,0.03,12,2030,2031,120,0.1,20""",
    "constraints": "constraint,asset,coefficient,sense,limit\nSome wind,Wind,2,>=,40",
    "fuels": "fuel,price,gcal_per_unit,price_year,escalation,co2_t_per_unit\noil,60,1.5,2028,0.03,0.4",
    "technologies": """technology,life_years,fixed_om,capacity_credit
        steam,25,0.03,0.9\nturbine,20,0.02,0.95\nwind,20,0.02,0.2\nstore,15,0.02,0.8
        hydro,50,0.01,0.95\nsmall_hydro,40,0.02,0.9\nline,40,0.01,""",
    "availability": "name,block,max_factor,min_factor\nwind,peak,0.3,\nwind,base,0.4,\nOld,,0.8,0.5\nFitted,,0.99,0.1",
    "credits": "name,credit,from_year\nhydro,0.94,2030",
    "unit_defaults": f"technology,unit_mw,{UNIT}\nturbine,30,{unit(40, 60)}\nsmall_hydro,,,,,,,,,,,,,,15,0.5,0.2",
    "existing_plants": f"""plant,node,technology,capacity_mw,first_year,last_year,{RUNNING},units,{UNIT}
        Old,A,steam,90,2010,2040,oil,2300,3,,,2,{unit(10, 11)}
        Peaker,A,turbine,60,,,oil,2800,6,,,,,,,,,,,,,,,,,,
        Far,B,turbine,30,,,oil,3500,9,,,,,,,,,,,,,,,,,,
        Pump,A,store,15,,,,,0,1,0.98,,,,,,,,,,,,,,,,""",
    "candidate_plants": f"""plant,node,technology,investment_per_kw,unit_mw,earliest_year,latest_year,{RUNNING},max_units_per_year,{UNIT}
        New,A,steam,900,50,2030,2031,oil,2000,2,,,2,{unit(20, 50)}
        Turbine,A,turbine,400,,,,oil,2600,5,,,,,,,,,,,,,,,,,,
        Wind,A,wind,9900,20,,,,,,,,,,,,,,,,,,,,,,,
        Battery,A,store,25,10,,,,,0,1,0.99,,,,,,,,,,,,,,,,""",
    "build_limits": "plant,year,added_mw\nNew,2029,100\nTurbine,2010,300\nWind,2010,40\nBattery,2030,10",
    "hydro_plants": records(
        RIVER | {"plant": "Upper", "forced_outage_rate": 0.1, "repair_hours": 30, "existing_mw": 12, "first_year": 2000, "last_year": 2060, "downstream": "Lower", "tailwater_m": 300, "min_level_m": 370, "max_level_m": 400, "conduit_length_m": 900, "conduit_diameter_m": 3.5, "conduit_roughness_mm": 1, "local_losses": 2, "firm_release_m3s": 12, "kwh_per_m3": 0.2},
        RIVER | {"plant": "Lower", "earliest_year": 2030, "latest_year": 2031, "tailwater_m": 200, "min_level_m": 280, "max_level_m": 290, "design_head_m": 82, "head_loss_m": 2, "loss_k": 0.0004, "curve_a": 1.5, "curve_b": 0.4, "fixed_cost_kw_year": 18, "foreign_investment": 0.4, "foreign_om": 0.2},
        RIVER | {"plant": "Sketch", "tailwater_m": 10, "min_level_m": 35, "max_level_m": 40, "curve_a": 1, "curve_b": 2, "design_flow_m3s": 25},
        {"plant": "Fitted", "node": "A", "technology": "small_hydro", "storage_gwh": 4},
    ),
    "hydro_sizes": """plant,capacity_mw,cost_million,firm_mw
        Upper,15,2,\nUpper,18,3,\nUpper,21,5,\nUpper,24,7,\nLower,30,30,\nLower,50,45,\nFitted,10,10,8\nFitted,15,14,12\nFitted,20,17,15\nFitted,25,20,18""",
    "hydro_energy": """plant,capacity_mw,hydrology,energy_gwh
        Fitted,10,mean,84\nFitted,15,mean,122\nFitted,20,mean,156\nFitted,25,mean,160
        Fitted,10,low,78\nFitted,15,low,82\nFitted,20,low,83\nFitted,25,low,84""",
    "flow_patterns": rows("month,relative_flow", (f"{m},{1 + (m > 6)}" for m in range(1, 13))),
    "inflows": rows("series,date,flow_m3s", (f"River,{day:%Y-%m-%d},{flow:.2f}" for day, flow in zip(DAYS, FLOWS, strict=True))),
    "flow_records": "series,mean_m3s\nRiver,28",
    "reservoir_curves": "plant,level_m,volume_hm3,area_km2\nUpper,360,0,1\nUpper,385,40,3\nUpper,410,160,7",
    "evaporation": rows("plant,month,evaporation_mm,rain_mm", (f"Upper,{m},150,60" for m in range(1, 13))),
    "reservoir_limits": "plant,min_fill,max_fill,penalty_mwh\nUpper,0.3,0.5,2",
    "rule_curves": rows("plant,month,fill,upper_fill", (f"Upper,{m},{0.2 + abs(m - 6) / 10:.1f},0.9" for m in range(1, 13))),
    "programme": "plant,year,added_mw\nNew,2030,50\nNew,2031,50\nTurbine,2030,30\nWind,2030,20\nBattery,2030,10\nLower,2030,50\nUpper,2030,12\nFitted,2030,25",
}  # fmt: skip
# Limits on output make `expand` slow, so they are tried in a smaller study.
RULES = {
    "periods": TABLES["periods"],
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,200,1100\nA,2031,230,1260",
    "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,30,0.05,0\nother,30,0.1,0",
    "existing_plants": "plant,node,technology,capacity_mw,units,fixed_cost_kw_year,retire_from\nOld,A,gas,200,8,400,2030",
    "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh\nGas,A,gas,100,70\nDear,A,other,2900,60",
    "availability": "name,max_factor\nOld,0.7",
    "programme": "plant,year,added_mw\nGas,2030,150\nDear,2031,60",
    "targets": "target,quantity,of,from_year,to_year,at_least,at_most\nSome,capacity_mw,Dear,2031,,60,\nLittle,capacity_mw,Gas,,2031,,45",
}  # fmt: skip
_COMMITTED = "min_load,spinning_reserve,start_cost_mw,ramp_per_hour,min_up_hours,min_down_hours"
_STORING = "storage_hours,round_trip,standing_loss"
# Three committed plants each start for the evening, and two stores are charged for it.
FLEXIBLE = {
    "periods": TABLES["periods"],
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,200,876\nA,2031,200,876",
    "blocks": rows("block,day,duration", (f"b{n},d,0.25" for n in range(4))),
    "block_loads": "block,relative_load\nb0,50\nb1,60\nb2,90\nb3,200",
    "technologies": "technology,life_years,fixed_om,kind\ngas,20,0,dispatchable\nturbine,20,0,dispatchable\nsun,20,0,variable\nstore,20,0,storage",
    "unit_defaults": f"technology,unit_mw,forced_outage_rate,maintenance_days,{_COMMITTED}\ngas,10,0.1,0,,,,,,\nturbine,10,0.1,0,0.9,0.1,9,1,1,1",
    "existing_plants": f"""plant,node,technology,capacity_mw,variable_cost_mwh,{_COMMITTED},{_STORING},charge_mw
        Base,A,gas,100,10,,,,,,,,,,\nSteam,A,gas,20,40,0.9,0.1,8,1,1,1,,,,\nOil,A,turbine,20,45,,,,,,,,,,
        Sun,A,sun,10,0,,,,,,,,,,\nPump,A,store,10,0,,,,,,,4,0.8,0.001,8""",
    "candidate_plants": f"""plant,node,technology,investment_per_kw,variable_cost_mwh,{_COMMITTED},{_STORING},investment_per_kwh,charge_investment_per_kw
        Coal,A,gas,100,42,0.9,0.1,7,1,1,1,,,,,\nStore,A,store,50,0,,,,,,,,0.8,0.001,20,30""",
    "build_limits": "plant,year,added_mw\nCoal,2030,30\nStore,2030,20",
    "availability": "name,max_factor\nSun,0.3",
    "deficit": "depth,cost_mwh\n1,500",
    "reserves": "reserve,mw,load_share,variable_share,shortage_cost\nspare,20,0.1,0.2,3",
    "programme": "plant,year,added_mw,added_mwh,added_charge_mw\nCoal,2030,30,,\nStore,2030,20,60,10",
}  # fmt: skip
# With this, they stay on all day to hold reserve.
SPARE = {"reserves": "reserve,mw,shortage_cost\nspare,150,400"}
QUICKER = {
    "targets": None,
    "programme": "plant,year,added_mw,retired_mw\nOne,2030,60,\nTwo,2030,30,\nThree,2030,60,\nSun,2031,160,"
    "\nBattery,2030,20,\nUpper,2030,8,\nCoal,2031,,61",
    "by_year": every_feature.TABLES["by_year"]
    + "\nOne,variable_cost_mwh,2029,2\nOne,variable_cost_mwh,2033,9"
    + "\nEast,firm_mw,2029,1\nEast,firm_mw,2033,3",
    "markets": every_feature.TABLES["markets"] + "\nEast,A,3,,400,,,,",
    "candidate_plants": every_feature.TABLES["candidate_plants"]
    + "".join(f"\nNo {fuel},A,steam,900,{fuel},,,0.3,," for fuel in ("coal", "oil", "chips")),
    "build_limits": "plant,year,added_mw\nOne,2030,60\nThree,2030,90\nSun,2030,40\nBattery,2030,0"
    "\nNo coal,2030,0\nNo oil,2030,0\nNo chips,2030,0",
}
# These slow every run, and so are added only where they are tried.
GROUPS = {"group_limits": "group,member,quantity,limit\nLittle,Old,energy,520"}
HOURLY = {
    "hourly_load": rows("node,hour,load_mw", (f"A,{h + 1},{60 + 40 * (h % 24 > 16) + h % 7}" for h in HOURS)),
    "hourly_availability": rows("name,hour,max_factor", (f"Wind,{h + 1},{0.1 + h % 5 / 10 + 0.2 * (h < 3000):.1f}" for h in HOURS)),
    "availability": "name,max_factor,min_factor\nOld,0.8,0.5",
}  # fmt: skip
KEYS = """discount_rate: 0.1
reserve_margin: 0.05
co2_price: 10
yearly:
  unserved_cost: 600
  spinning_reserve_mw: 35
  foreign_discount_rate: 0.05
  target_lole_hours: 100
  tunnel_width: 1
  max_states: 1000  # room to widen where the best path touches a wall, and little more
  hydro_order: [Upper, Lower, Fitted]
"""
# A ring, and a spur on which a transfer limit binds.
GRID = {
    "nodes": "node\nA\nB\nC\nD",
    "periods": TABLES["periods"],
    "demand": "node,year,peak_mw,energy_gwh\nC,2030,90,788\nD,2030,50,438\nA,2030,0,0\nB,2030,0,0",
    "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,30,0,0",
    "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh\nCheap,A,gas,600,10\nNear,C,gas,300,50\nEnd,D,gas,60,90",
    "lines": "line,from_node,to_node,existing_mw,reactance\nAB,A,B,200,0.1\nBC,B,C,200,0.1\nAC,A,C,50,0.1\nCD,C,D,100,",
    "transfer_limits": "limit,from_nodes,to_nodes,max_mw,from_year,to_year\nSpur,C,D,20,2030,2031",
    "deficit": "depth,cost_mwh\n1,900",
    "programme": "plant,year,added_mw\nGas,2030,30",
}  # fmt: skip
