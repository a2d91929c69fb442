"""From a slider's move to the repainted chart, in Chromium, against a new `solve` of the same case.

    python -m benchmarks.explore [--moves N] [SCENARIO]

It needs playwright, from the extra `test`, and Chromium on the PATH.
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
from itertools import cycle, islice
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks import measure

# Each control goes a step further at each of its turns, so no case comes twice.
CONTROLS = (
    ("demand_scale", 1),
    ("fuel_price_scale", 1),
    ("reserve_margin", 1),
    ("discount_rate", -1),
    ("co2_price", 1),
    ("investment_scale", 1),
)
# The clock stops once the first chart has the new plan and the frame that shows it is painted.
MOVE = """async ([id, way]) => {
    const slider = document.getElementById(`${id}-slider`), chart = document.querySelector(".chart");
    const drawn = new Promise(resume => chart.once("plotly_react", resume));
    let longest = 0, last = performance.now(), isDone = false;
    const frame = () => {
        longest = Math.max(longest, performance.now() - last);
        last = performance.now();
        if (!isDone) requestAnimationFrame(frame);
    };
    const started = performance.now();
    slider.stepUp(way);
    slider.dispatchEvent(new Event("input"));
    requestAnimationFrame(frame);
    await drawn;
    await new Promise(resume => requestAnimationFrame(() => setTimeout(resume)));
    isDone = true;
    return [performance.now() - started, longest];
}"""
# Starts a solve, and times Cancel at several moments of it.
CANCEL = """async seconds => {
    const pause = ms => new Promise(resume => setTimeout(resume, ms));
    const slider = document.getElementById("demand_scale-slider");
    slider.stepUp(9);
    slider.dispatchEvent(new Event("input"));
    await pause(1000 * seconds);
    if (document.body.dataset.status !== "solving") return null;
    const started = performance.now();
    document.querySelector('[data-do="cancel"]').click();
    while (!["cancelled", "ready"].includes(document.body.dataset.status)) await pause(2);
    return performance.now() - started;
}"""


def time_moves(page: Page, moves: int) -> list[float]:
    waits, frames = [], []
    for control in islice(cycle(CONTROLS), moves):
        page.wait_for_timeout(600)  # for the charts that are out of sight
        wait, frame = page.evaluate(MOVE, control)
        page.wait_for_selector("body[data-status=ready]")
        waits.append(wait)
        frames.append(frame)
    print(f"slider to repainted chart: median {statistics.median(waits):,.0f} ms, ", end="")
    print(f"from {min(waits):,.0f} to {max(waits):,.0f}, in {moves} moves")
    print(f"longest frame meanwhile: {max(frames):,.0f} ms")
    if cancels := [ms for seconds in (1, 2, 4) if (ms := page.evaluate(CANCEL, seconds))]:
        print(f"Cancel is answered in at most {max(cancels):,.0f} ms")
    return waits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "scenario", nargs="?", default=measure.ROOT / "scenarios" / "integrated.yaml"
    )
    parser.add_argument("--moves", type=int, default=60)
    options = parser.parse_args()
    measure.describe_machine()
    explore = [sys.executable, "-m", "model", "explore", options.scenario, "--no-browser"]
    with subprocess.Popen(explore, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            address = server.stdout.readline().strip()
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.goto(address)
                page.wait_for_selector("body[data-status=ready]", timeout=0)
                waits = time_moves(page, options.moves)
        finally:
            server.kill()
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(options.scenario).resolve()
        seconds = measure.process("model", "solve", scenario, "--out", folder).seconds
    print(
        f"solve: {seconds:.1f} s, {1000 * seconds / statistics.median(waits):.1f} times the median"
    )


if __name__ == "__main__":
    main()
