"use strict";
// A chart's data as Plotly's traces and layout.

const NAVY = "#1f3a5f";
const DASHES = ["solid", "dash", "dot", "dashdot"];  // so that lines which coincide all show
const NARROW = 560, THINNEST_CELL = 9;  // pixels
const LONG_NAME = 22;  // letters

// Plotly reads tags in its text, and templates in %{...}.
const plain = text => typeof text === "string" ? text.replace(/[&<>%]/g, sign => `&#${sign.charCodeAt(0)};`) : text;

function axis(description, extra) {
  const format = description.percent ? { tickformat: ".3~%", hoverformat: ".4~%" }
    : description.years ? { tickformat: "d", hoverformat: "d" }
    : { hoverformat: ",.5~r", separatethousands: true };
  const title = { text: plain(description.title), standoff: 8 };
  return { title, automargin: true, gridcolor: "#e6ebf2", exponentformat: "none", ...format, ...extra };
}

// A cell's shade is its share of the largest in its row, and its text is its own value.
function shadedByRow(data, values) {
  const whole = value => value.toLocaleString("en", { maximumFractionDigits: value < 1 ? 2 : 0 }).replaceAll(",", data.separators[1]);
  const z = values.map(row => {
    const largest = Math.max(...row);
    return row.map(value => value === null ? null : largest && value / largest);
  });
  return { z, zmin: 0, zmax: 1, text: values.map(row => row.map(value => value === null ? "" : whole(value))) };
}

// On a phone the cells get the room of the colour bar and the titles, and scroll if they would still be too thin.
function heatmap(data, view, xaxis, width) {
  const values = view.series.map(series => series.y), names = view.series.map(series => series.name);
  const format = data.axes.y.percent ? `.${data.axes.y.decimals}%` : data.axes.y.years ? "d" : ",.0f";
  const isNarrow = width < NARROW, size = isNarrow ? 10 : 12, gap = isNarrow ? 1 : 2;
  const ticks = names.map(name => isNarrow && name.length > LONG_NAME ? `${name.slice(0, LONG_NAME - 9)}…${name.slice(-8)}` : name);
  const letters = Math.max(...ticks.map(name => name.length)), hasTitle = !isNarrow || letters < LONG_NAME / 2;
  const beside = 0.6 * size * letters + 30 * hasTitle + (isNarrow ? 14 : 100);
  const drawnWidth = isPrinting ? width : Math.max(width, beside + THINNEST_CELL * view.x.length);
  const hasFigures = (drawnWidth - beside) / view.x.length >= 3.2 * size && values.length <= 80;
  const title = plain(data.byRow || data.axes.y.title), tickformat = data.byRow ? ".0%" : format;
  const cell = data.byRow ? "%{text}" : `%{z:${format}}`;
  const above = { orientation: "h", x: 0, xanchor: "left", xpad: 0, y: 1, yanchor: "bottom", len: 0.94 * (width - beside) / (drawnWidth - beside), tickangle: 0, nticks: 4 };
  const trace = {
    type: "heatmap", x: view.x.map(plain), y: names.map(plain), z: values, xgap: gap, ygap: gap,
    hoverongaps: false, colorscale: [[0, "#d5e4f5"], [1, NAVY]], ...(data.byRow && shadedByRow(data, values)),
    hovertemplate: `%{y}, %{x}: ${cell}<extra></extra>`, texttemplate: hasFigures ? cell : "",
    colorbar: { title: { text: title, side: isNarrow ? "top" : "right", font: { size } }, thickness: 12, tickformat, tickfont: { size }, ...(isNarrow && above) },
  };
  const yaxis = {
    type: "category", autorange: "reversed", automargin: true, showgrid: false, tickfont: { size }, tickvals: trace.y, ticktext: ticks.map(plain),
    title: { text: hasTitle ? plain(data.axes.series.title) : "", standoff: 10 },
  };
  const margin = { t: BUTTONS_HEIGHT + 64 * isNarrow, r: 6, b: 45, l: 20 };
  const height = margin.t + Math.max(100 + (values.length > 40 ? 15 : 21) * values.length, 200);
  return [[trace], { xaxis: { ...xaxis, showgrid: false, tickfont: { size } }, yaxis, margin, width: drawnWidth, height: isPrinting ? Math.min(height, 900) : height }];
}

function chartFigure(data, view, width, hidden) {
  const xaxis = axis(data.axes.x, { type: data.xType });
  if (data.xType !== "linear") xaxis.tickformat = xaxis.hoverformat = "";
  // A few years would get a tick at each half.
  else if (data.axes.x.years && Math.max(...view.x) - Math.min(...view.x) < 7) xaxis.dtick = 1;
  // A week of hours is labelled at each midnight, and its bars touch.
  const isWeek = Boolean(data.opensOn) && data.xType === "category";
  if (isWeek) Object.assign(xaxis, { tickvals: view.x.filter((_, n) => n % 24 === 0).map(plain), tickangle: 0, showgrid: true });
  if (isWeek) xaxis.ticktext = xaxis.tickvals.map(label => label.split(",")[0].replace(" ", width < NARROW ? "<br>" : " "));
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
  return [traces, { xaxis, yaxis, height: width < 700 ? 310 : 360, barmode: data.kind === "stack" ? "relative" : "group", ...(isWeek && { bargap: 0 }) }];
}
