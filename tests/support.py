"""Paths and helpers shared by the tests."""

import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
OUTSIDE = ROOT.parent / "shared" / "validation"


def validation(*parts):
    """A path in the outside data with known answers; skips the test only where all of that is absent."""
    if not OUTSIDE.exists():
        pytest.skip("needs the outside data in ../shared/validation, which is not redistributed")
    path = OUTSIDE.joinpath(*parts)
    if not path.exists():
        pytest.fail(f"the outside data lacks {path}")
    return path


def run_process(*arguments, cwd, module="model"):
    """Run a command as a planner would, in its own process."""
    return subprocess.run(
        [sys.executable, "-m", module, *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, "PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8", "COLUMNS": "200"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )


def run_command(*arguments):
    """Run a command in this process, which is quicker. Gives exit_code, stdout and stderr."""
    from click.testing import CliRunner

    from model.cli.main import main

    return CliRunner(env={"COLUMNS": "200"}).invoke(
        main, list(map(str, arguments)), catch_exceptions=False
    )


INTEGRATED = ROOT / "scenarios" / "integrated.yaml"
ISTMO_CSV = ROOT / "data" / "istmo-1976"
ISTMO_XLSX = ROOT / "data" / "istmo-1976.xlsx"

# One node, one year, a flat 50 MW load and a 100 MW peak. At a discount rate of 10%, with a life so
# long that capital recovery is the rate itself, a MW costs exactly its price per kW / 1000 million.
TINY = {
    "nodes": "node\nA",
    "periods": "period,first_year,last_year\n1,2030,2030",
    "seasons": "season,first_month,last_month\nyear,1,12",
    "hydrologies": "hydrology,probability\nmean,1",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438",
    "technologies": "technology,life_years,fixed_om\ngas,1000,0\nhydro,1000,0\nline,1000,0\nother,1000,0",
    "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh\nGas,A,gas,500,10",
}
TWO_NODES = {
    "nodes": "node\nA\nB",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nB,2030,0,0",
}
HALVES = {"seasons": "season,first_month,last_month\nwet,6,11\ndry,12,5"}  # 4392 and 4368 hours
WEIGHT = 1.1**-0.5 * (1 + 1 / 0.1)  # this year at its middle, and then for ever


def running(mwh, price):
    """Millions of present value for this yearly energy in the tiny study."""
    return mwh * price * WEIGHT / 1e6


def write_tables(folder, tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in tables.items():
        if text is not None:
            lines = [line.strip() for line in text.strip().splitlines()]
            (folder / f"{name}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder


def tiny(folder, keys="", **tables):
    """The tiny study with some tables replaced, and the path of a scenario with these keys."""
    write_tables(folder / "study", TINY | tables)
    defaults = "study: study\ndiscount_rate: 0.1\nreserve_margin: 0\n"
    (folder / "base.yaml").write_text(defaults, encoding="utf-8")
    (folder / "case.yaml").write_text(f"extends: base.yaml\n{keys}\n", encoding="utf-8")
    return folder / "case.yaml"


def cell(frame, column, **keys):
    """The one value of `column` in the row that has these keys."""
    for name, value in keys.items():
        frame = frame[frame[name] == value]
    assert len(frame) == 1, frame
    return frame[column].iloc[0]


def refusal(function, *arguments, **keys):
    """The message with which a call refuses its input."""
    from model.api import InputError

    with pytest.raises(InputError) as caught:
        function(*arguments, **keys)
    return str(caught.value)


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def program(*names):
    """The path of an outside program. Without it the test is skipped, but never in CI."""
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    assert not os.environ.get("CI"), f"{names[0]} must be installed in CI"
    return pytest.skip(f"needs {names[0]} on the PATH")


def resave(path, ending, folder, *others):
    """The file as LibreOffice saves it, with its formulas computed. Any others are saved beside it."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program("soffice", "libreoffice"), profile, "--headless", "--convert-to", ending]
    subprocess.run(
        [*command, "--outdir", folder, path, *others], check=True, capture_output=True, timeout=120
    )
    return folder / f"{path.stem}.{ending}"


def load(path, **overrides):
    from model.api import load_scenario
    from preprocess.study.load import load_study

    return load_study(load_scenario(path, overrides))


def watched_page(browser, address, **options):
    """A page whose `trouble` lists its errors, and all that it asks of any other address."""
    page = browser.new_page(**options)
    page.trouble = []
    allowed = (address.split("?")[0], "data:", "blob:")
    page.on("console", lambda said: said.type == "error" and page.trouble.append(said.text))
    page.on("pageerror", lambda error: page.trouble.append(error))
    page.on(
        "request", lambda asked: asked.url.startswith(allowed) or page.trouble.append(asked.url)
    )
    page.goto(address)
    return page


def drawn(page, title):
    """What a chart shows, by series."""
    chart = page.locator(f'figure[data-title="{title}"] .chart')
    return dict(chart.evaluate("chart => chart.data.map(trace => [trace.name, trace.y])"))


def started(stack, *arguments):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = stack.enter_context(
        subprocess.Popen([sys.executable, "-m", *map(str, arguments)], cwd=ROOT, **quiet)
    )
    stack.callback(process.kill)
    return process


def local_cluster(stack, workers):
    """A Dask cluster on this machine: its address, and its scheduler's and workers' processes."""
    distributed = pytest.importorskip("distributed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    scheduler = started(stack, "dask", "scheduler", "--port", port, *local)
    processes = [
        started(stack, "dask", "worker", address, "--no-nanny", "--nthreads", 1, *local)
        for _ in range(workers)
    ]
    with distributed.Client(address, timeout=60, set_as_default=False) as client:
        client.wait_for_workers(workers, timeout=60)
    return address, scheduler, processes


def least_cost(scenario, keys=None):
    """The total of `solve`, without the time that its tables take."""
    from model.api import load_scenario
    from model.plan.method import Method
    from model.plan.run import Run

    run = Run(load_scenario(scenario, keys))
    return run.solve(Method(run.progress)).objective
