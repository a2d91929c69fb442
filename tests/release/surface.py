"""The public surface of the product, as plain data.

`python -m tests.release.surface FOLDER` records it in FOLDER/surface.json. That is done once for each
release, with that release's code, beside the study and the results that it wrote.
"""

import inspect
import json
import sys
from pathlib import Path

import click

from model import api
from model.cli.main import main
from preprocess.study.keys import Keys
from preprocess.study.scenario import Scenario
from preprocess.study.tables import TABLES

ROOT = Path(__file__).parent.parent.parent


def commands(group=main, prefix=""):
    """Each command's options and arguments, with their choices and whether they are required."""
    found, context = {}, click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            found |= commands(command, f"{name} ")
            continue
        arguments = [
            parameter for parameter in command.params if isinstance(parameter, click.Argument)
        ]
        found[prefix + name] = {
            spelling: {
                "required": parameter.required,
                "choices": list(getattr(parameter.type, "choices", ())),
            }
            for parameter in command.params
            for spelling in (
                [f"argument {arguments.index(parameter) + 1}"]
                if parameter in arguments
                else [*parameter.opts, *parameter.secondary_opts]
            )
        }
    return found


def functions():
    """Each function's parameters in order: name, how it is passed, and default."""
    return {
        name: [
            [parameter.name, parameter.kind.name, _default(parameter.default)]
            for parameter in inspect.signature(function).parameters.values()
        ]
        for name in api.__all__
        if inspect.isfunction(function := getattr(api, name))
    }


def _default(value):
    if value is inspect.Parameter.empty:
        return "required"
    return value.__name__ if callable(value) else repr(value)


def inputs():
    """Every spelling of each table, and of its columns, that a study may use."""
    return {
        table.name: sorted(
            {table.spanish, *table.aliases}
            | {
                f"{column.name} as {spelling}"
                for column in table.columns
                for spelling in (column.name, column.spanish, *column.aliases)
            }
        )
        for table in TABLES.values()
    }


def scenario_keys(keys=Scenario, prefix=""):
    """Each key with its default, which stored scenarios rely on."""
    found = {}
    for name, field in keys.model_fields.items():
        if isinstance(field.default, Keys):
            found |= scenario_keys(type(field.default), f"{name}.")
        else:
            found[prefix + name] = "required" if field.is_required() else repr(field.default)
    return found


def runs(folder):
    """A call of each function that returns results, on the release's own files."""
    scenario, reservoir = folder / "scenario.yaml", ROOT / "data" / "reservoir-example"
    short = api.load_scenario(scenario, {"co2_cap_mt": 0, "demand_scale": 5})
    return {
        "solve": lambda: api.solve(scenario, break_even=True),
        "solve, no plan": lambda: api.solve(short),
        "sweep": lambda: api.sweep(scenario, {"reserve_margin": [0.1, 0.2]}),
        "alternatives": lambda: api.alternatives(scenario),
        "benefits": lambda: api.benefits(scenario),
        "simulate": lambda: api.simulate(scenario),
        "simulate --programme": lambda: api.simulate(scenario, programme=True),
        "expand": lambda: api.expand(scenario),
        "solve --target-lole": lambda: api.solve(scenario, target_lole=200, jobs=1),
        "operate": lambda: api.operate(scenario),
        "operate --programme": lambda: api.operate(scenario, programme=True),
        "adequacy": lambda: api.adequacy(scenario, samples=8, jobs=1),
        "adequacy --programme": lambda: api.adequacy(scenario, programme=True, samples=8, jobs=1),
        "adequacy --units": lambda: api.adequacy(
            units=folder / "units.csv", load=folder / "load.csv", samples=8, jobs=1
        ),
        "screening": lambda: api.screening(scenario),
        "reserve_margins": lambda: api.reserve_margins(scenario),
        "reliability": lambda: api.reliability(folder / "units.csv", folder / "load.csv"),
        "blocks": lambda: api.blocks(ROOT / "data" / "invented-hourly.csv", count=2),
        "hydro_flows": lambda: api.hydro_flows(reservoir / "inflows.csv"),
        "hydro_stages": lambda: api.hydro_stages(scenario),
        "hydro_monthly": lambda: api.hydro_monthly(reservoir),
        "hydro_daily": lambda: api.hydro_daily(reservoir),
        "hydro_size": lambda: api.hydro_size(scenario, plant="Cañón"),
        "hydro_design_head": lambda: api.hydro_design_head(reservoir, turbine="francis"),
    }


def columns(results):
    return {
        "summary": list(results.summary),
        "tables": {name: list(table.columns) for name, table in results.tables.items()},
    }


if __name__ == "__main__":
    target = Path(sys.argv[1])
    surface = {
        "commands": commands(),
        "names": api.__all__,
        "functions": functions(),
        "inputs": inputs(),
        "keys": scenario_keys(),
        "results": {name: columns(run()) for name, run in runs(target).items()},
    }
    entries = (
        f' "{part}": {{\n'
        + ",\n".join(f'  "{name}": {json.dumps(value)}' for name, value in content.items())
        + "\n }"
        if isinstance(content, dict)
        else f' "{part}": {json.dumps(content)}'
        for part, content in surface.items()
    )
    (target / "surface.json").write_text("{\n" + ",\n".join(entries) + "\n}\n", encoding="utf-8")
