"""`python -m benchmarks.brazil.history DATA` replays 2021 to 2024, and draws the chart of docs/brazil.md."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import plotly.graph_objects as go
from playwright.sync_api import sync_playwright
from plotly.subplots import make_subplots

from benchmarks.brazil.record import FITTED_YEARS, Record
from benchmarks.brazil.replay import replayed

_CHART = Path(__file__).parents[2] / "docs" / "brazil.png"
_PANELS = {
    "stored_share": ("Stored energy, % of the most", 100),
    "thermal_gwh": ("Thermal output, TWh a month", 1e-3),
    "marginal_cost_mwh": ("Marginal cost in the Southeast, reais a MWh", 1),
}


def draw(simulated: list[pd.DataFrame], observed: pd.DataFrame) -> None:
    figure = make_subplots(
        3,
        1,
        shared_xaxes=True,
        subplot_titles=[title for title, _ in _PANELS.values()],
        vertical_spacing=0.07,
    )
    lines = [
        ("Observed (ONS)", "#222222", observed),
        *(("Simulated", "#D55E00", year) for year in simulated),
    ]
    for row, (column, (_, scale)) in enumerate(_PANELS.items(), start=1):
        for n, (name, colour, months) in enumerate(lines):
            line = go.Scatter(
                x=months.month,
                y=months[column] * scale,
                name=name,
                mode="lines",
                line_color=colour,
                showlegend=row == 1 and n < 2,
            )
            figure.add_trace(line, row, 1)
    figure.update_yaxes(rangemode="tozero")
    figure.update_layout(
        template="plotly_white",
        width=900,
        height=760,
        margin={"l": 50, "r": 20, "t": 40, "b": 30},
        legend={"orientation": "h"},
    )
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_content(figure.to_html(config={"displayModeBar": False}))
        page.locator(".plot-container .svg-container").screenshot(path=_CHART)


def main() -> None:
    record, simulated = Record(Path(sys.argv[1])), []
    print("{:.1%} of the storable inflow is used, less {:.0f} MW.".format(*record.losses))
    for year in FITTED_YEARS:
        with TemporaryDirectory() as folder:
            simulated.append(ours := replayed(record, year, Path(folder)))
        seen = record.observed(year)
        twh = ours.thermal_gwh.sum() / 1000, seen.thermal_gwh.sum() / 1000
        points = 100 * ((ours.stored_share - seen.stored_share) ** 2).mean() ** 0.5
        print(
            f"{year}: thermal {twh[0]:.1f} TWh against {twh[1]:.1f} ({twh[0] / twh[1] - 1:+.1%}); "
            f"storage within {points:.1f} points; "
            f"marginal cost {ours.marginal_cost_mwh.mean():.0f} against {seen.marginal_cost_mwh.mean():.0f}",
            flush=True,
        )
    draw(simulated, pd.concat(map(record.observed, FITTED_YEARS)))


if __name__ == "__main__":
    main()
