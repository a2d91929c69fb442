"""The live page's server, asked directly."""

import http.client
import json
import os
import signal
import subprocess
import sys
import threading
import time
from urllib.parse import urlsplit

import psutil
import pytest

from model import api
from model.explore import files
from model.explore.cases import CaseSolver, scenario_text
from model.explore.controls import SLIDERS
from preprocess.study.limits import REQUEST_BYTES
from tests.support import ROOT, refusal, run_command, snapshot, tiny

pytestmark = pytest.mark.slow

PATHS = ("/", "/news", "/order", "/case.yaml", "/report.html", "/report.xlsx")


def ask(address, path, body=None, query=None, **headers):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=30)
    target = f"{path}?{parts.query if query is None else query}"
    connection.request("GET" if body is None else "POST", target, body, headers)
    response = connection.getresponse()
    answer = response.status, response.read().decode(errors="replace")
    connection.close()
    return answer


def move(server, control, value, name=""):
    order = {"do": "move", "control": control, "value": value, "name": name}
    return ask(server.address, "/order", json.dumps(order))


def until(server, status, words=""):
    """The board, once it has this status and holds these words."""
    parts, deadline = {"serial": 0}, time.monotonic() + 30
    while parts.get("status", {}).get("name") != status or words not in str(parts):
        assert time.monotonic() < deadline, parts.get("status")
        parts |= server.session.board.since(parts["serial"], 1)
    return parts


def test_only_its_own_page_is_answered(serve, tmp_path):
    server = serve(tiny(tmp_path))
    until(server, "ready")
    address, port = server.address, urlsplit(server.address).port
    assert server.listener.getsockname()[0] == "127.0.0.1"
    assert urlsplit(address).query != urlsplit(serve(tmp_path / "case.yaml").address).query
    for path in PATHS:
        body = '{"do": "pin"}' if path == "/order" else None
        assert ask(address, path, body, Origin=f"http://127.0.0.1:{port}")[0] == 200
        for wrong in (
            *(
                {"query": query}
                for query in ("", "token=", "token=%C3%B1", urlsplit(address).query[:-1])
            ),
            *(
                {"Host": host}
                for host in (f"other.invalid:{port}", "127.0.0.1", f"localhost:{port}")
            ),
            *(
                {"Origin": origin}
                for origin in ("http://other.invalid", "null", "http://127.0.0.1:1")
            ),
        ):
            status, text = ask(address, path, body, **wrong)
            assert (status, "Open the whole address" in text) == (403, True), (path, wrong)


def test_it_takes_no_path_serves_no_file_and_writes_nothing(serve, tmp_path):
    scenario = tiny(tmp_path)
    before = snapshot(tmp_path)
    server = serve(scenario)
    until(server, "ready")
    for path in ("/base.yaml", "/study/nodes.csv", "/../case.yaml", str(scenario)):
        assert ask(server.address, path)[0] == 404
    for control in ("study", "changes", "fuels.oil.price"):
        for value in (str(tmp_path), "20"):
            status, text = move(server, control, value)
            assert (status, "no such control" in text) == (422, True)
    assert move(server, "force", "out", "No such plant")[0] == 422
    for body in (
        "",
        "[]",
        "{",
        '{"do": "move", "value": 3}',
        '{"do": "pin", "study": "x"}',
        "[" * 9000,
    ):
        assert ask(server.address, "/order", body)[0] == 400
    assert move(server, "demand_scale", "120")[0] == 200
    until(server, "ready", "100% → 120%")
    assert snapshot(tmp_path) == before


def test_a_request_past_the_stated_size_is_refused(serve, tmp_path):
    server = serve(tiny(tmp_path))
    order = '{"do": "cancel"}'.ljust(REQUEST_BYTES)
    assert ask(server.address, "/order", order)[0] == 200
    status, text = ask(server.address, "/order", order + " ")
    assert (status, "16,000 bytes" in text) == (413, True)
    assert ask(server.address, "/order", iter([order.encode(), b" "]))[0] == 413  # in chunks


def test_only_the_newest_request_is_solved(serve, tmp_path, monkeypatch):
    server = serve(tiny(tmp_path))
    until(server, "ready")
    solve, asked, started, let_go = CaseSolver.solve, [], threading.Event(), threading.Event()

    def held(self, source, scenario):
        asked.append(scenario.reserve_margin)
        started.set()
        let_go.wait()
        return solve(self, source, scenario)

    monkeypatch.setattr(CaseSolver, "solve", held)
    for percent in range(1, 9):
        move(server, "reserve_margin", str(percent))
        started.wait()
    let_go.set()
    until(server, "ready", "0% → 8%")
    assert asked == [0.01, 0.08]


def test_the_extended_scenario_and_a_csv_folder_are_watched(serve, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PATIENCE_SECONDS", 0.5)
    scenario = tiny(tmp_path, demand="node,year,peak_mw,energy_gwh\nA,2030,many,438")
    server = serve(scenario)
    assert "many" in until(server, "faults")["notice"]
    assert ask(server.address, "/case.yaml")[0] == 409
    tiny(tmp_path)
    until(server, "ready", "First, in 2030: 100")
    move(server, "demand_scale", "200")
    (tmp_path / "base.yaml").write_text("study: study\nreserve_margin: 0.5", encoding="utf-8")
    until(server, "ready", "First, in 2030: 300")  # the moved control stays
    (tmp_path / "base.yaml").unlink()
    until(server, "waiting")
    assert "There is no such file" in until(server, "faults")["notice"]


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [("reserve_margin", "12,5", 0.125), ("reserve_margin", "7 %", 0.07), ("co2_price", "1 200", 1200),
     ("transmission_limit_mw", "250 MW", 250), ("discount_rate", "8.125", 0.08125),
     ("reserve_margin", "0.2%", 0.002)],
)  # fmt: skip
def test_numbers_are_read_as_planners_type_them(key, text, value):
    assert SLIDERS[key].read(text) == value


@pytest.mark.parametrize(
    ("key", "text"),
    [("transmission_limit_mw", "1.500"), ("transmission_limit_mw", "80%"), ("demand_scale", "+10"),
     ("demand_scale", "nan"), ("co2_price", "1e999"), ("co2_price", ""),
     ("demand_scale", "1.1"), ("discount_rate", "0.1")],
)  # fmt: skip
def test_and_never_guessed_at(key, text):
    assert refusal(SLIDERS[key].read, text)


@pytest.mark.parametrize("path", sorted((ROOT / "scenarios").glob("*.yaml")), ids=lambda p: p.stem)
def test_a_downloaded_scenario_has_every_key(tmp_path, path):
    keys = {"force_out": ["none", "NO", "a: b"], "co2_price": 1.125, "fuels.*.price.scale": 1.5}
    scenario = api.load_scenario(path, keys)
    (tmp_path / "case.yaml").write_text(scenario_text(scenario), encoding="utf-8")
    again = api.load_scenario(tmp_path / "case.yaml")
    assert again.study == scenario.study.resolve()
    assert again.resolved() | {"study": ""} == scenario.resolved() | {"study": ""}


def test_a_port_in_use_is_explained(serve, tmp_path):
    port = urlsplit(serve(tiny(tmp_path)).address).port
    outcome = run_command("explore", tmp_path / "case.yaml", "--port", port, "--no-browser")
    assert (outcome.exit_code, "Another program is using that port" in outcome.stderr) == (2, True)


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT, and takes a script for the browser")
def test_the_command_opens_the_browser_and_ends_with_ctrl_c(tmp_path):
    browser = tmp_path / "browser"
    browser.write_text('#!/bin/sh\necho "opened $1"\n', encoding="utf-8")
    browser.chmod(0o700)
    with psutil.Popen(
        [sys.executable, "-m", "model", "explore", tiny(tmp_path)],
        cwd=ROOT,
        env=os.environ | {"BROWSER": str(browser)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    ) as command:
        try:
            address = command.stdout.readline().strip()
            assert command.stdout.readline().strip() == f"opened {address}"
            assert ask(address, "/")[0] == 200
            assert [
                connection.laddr.ip
                for connection in command.net_connections()
                if not connection.raddr
            ] == ["127.0.0.1"]
        finally:
            command.send_signal(signal.SIGINT)
        assert (command.wait(30), "Traceback" in command.stderr.read()) == (0, False)
