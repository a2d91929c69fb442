"use strict";
// A chart's data as Plotly's traces and layout.

const NAVY = "#1f3a5f";
const DASHES = ["solid", "dash", "dot", "dashdot"];  // so that lines which coincide all show

// Plotly reads tags in its text, and templates in %{...}.
const plain = text => typeof text === "string" ? text.replace(/[&<>%]/g, sign => `&#${sign.charCodeAt(0)};`) : text;

function axis(description, extra) {
  const format = description.percent ? { tickformat: ".3~%", hoverformat: ".4~%" }
    : description.years ? { tickformat: "d", hoverformat: "d" }
    : { hoverformat: ",.5~r", separatethousands: true };
  const title = { text: plain(description.title), standoff: 8 };
  return { title, automargin: true, gridcolor: "#e6ebf2", exponentformat: "none", ...format, ...extra };
}

function heatmap(data, view, xaxis, width) {
  const z = view.series.map(series => series.y);
  const format = data.axes.y.percent ? ".0%" : data.axes.y.years ? "d" : ",.0f";
  const trace = {
    type: "heatmap", x: view.x.map(plain), y: view.series.map(series => plain(series.name)), z, xgap: 2, ygap: 2, hoverongaps: false,
    colorscale: [[0, "#e3edf8"], [1, NAVY]], hovertemplate: `%{y}, %{x}: %{z:${format}}<extra></extra>`,
    texttemplate: view.x.length <= width / 60 && z.length <= 80 ? `%{z:${format}}` : "",
    colorbar: { title: { text: plain(data.axes.y.title), side: "right" }, thickness: 12, tickformat: format },
  };
  const yaxis = { type: "category", autorange: "reversed", automargin: true, showgrid: false, title: { text: plain(data.axes.series.title), standoff: 10 } };
  return [[trace], { xaxis: { ...xaxis, showgrid: false }, yaxis, height: Math.min(Math.max(110 + 21 * z.length, 240), 900) }];
}

function chartFigure(data, view, width, hidden) {
  const xaxis = axis(data.axes.x, { type: data.xType });
  if (data.xType !== "linear") xaxis.tickformat = xaxis.hoverformat = "";
  if (data.kind === "heatmap") return heatmap(data, view, xaxis, width);
  // Where a span of years has no room, it takes two lines.
  const isTight = width / view.x.length < 90;
  const x = view.x.map(plain).map(own => isTight && /^\d{4}–\d{4}$/.test(own) ? own.replace("–", "–<br>") : own);
  const shown = view.series.filter(series => !hidden.has(series.name));
  const traces = shown.map((series, n) => {
    const trace = { name: plain(series.name), x, y: series.y, marker: { color: series.colour }, hoverlabel: { namelength: -1 } };
    if (series.as === "bars" || series.as === "stack") {
      trace.marker.line = { color: "white", width: x.length > 40 ? 0 : 0.6 };  // it parts shades that a reader finds alike
      return { ...trace, type: "bar" };
    }
    if (series.as === "fan") {
      // A band takes the paler shade of its two edges.
      const before = shown[n - 1];
      const band = before ? { fill: "tonexty", fillcolor: `${[before.colour, series.colour].sort()[1]}88` } : {};
      return { ...trace, ...band, type: "scatter", mode: x.length > 1 ? "lines" : "markers", line: { color: series.colour, width: 1 } };
    }
    const mode = series.as === "points" ? "markers" : x.length > 40 ? "lines" : "lines+markers";
    Object.assign(trace.marker, { size: series.as === "points" ? 10 : 8, line: { color: "white", width: 1 } });
    const dash = data.kind === "lines" && x.length <= 40 ? DASHES[n % DASHES.length] : "solid";
    return { ...trace, type: "scatter", mode, connectgaps: data.xType === "linear", line: { color: series.colour, width: x.length > 400 ? 1 : 2, dash } };
  });
  const yaxis = axis(data.axes.y, data.logY ? { type: "log", dtick: 1, tickformat: ",~g" } : {});
  return [traces, { xaxis, yaxis, height: width < 700 ? 310 : 360, barmode: data.kind === "stack" ? "relative" : "group" }];
}
