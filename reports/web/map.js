"use strict";
// A map's data as Plotly's traces and layout. Everything is placed in pixels, so that it keeps its shape.

const FLOWING = "#1f6fc4", FULL = "#c8321e", IDLE = "#9aa6b5";
const CROWD = 30;  // with more nodes, all is drawn smaller, and names show only under the pointer

function placeNodes(nodes, width) {
  const span = key => {
    const values = nodes.map(node => node[key]);
    return [Math.min(...values), Math.max(...values)];
  };
  const [west, east] = span("x"), [south, north] = span("y");
  const side = Math.min(70, width / 8), edge = 34;
  const scale = Math.min((width - 2 * side) / (east - west || 1e-9), (nodes.length > CROWD ? 760 : nodes.length > 8 ? 480 : 330) / (north - south || 1e-9));
  const height = Math.max((north - south) * scale + 2 * edge, 120);
  const at = nodes.map(node => [width / 2 + (node.x - (west + east) / 2) * scale, height / 2 + (node.y - (south + north) / 2) * scale]);
  return [at, height];
}

// A node's name goes where it covers least: of the lines, the other nodes, the names so far, and the edge.
function placeNames(nodes, at, links, width) {
  const covered = at.map(point => [...point, 30]);
  for (const { from, to } of links) {
    for (let step = 1; step < 30; step++) covered.push([0, 1].map(k => at[from][k] + (at[to][k] - at[from][k]) * step / 30).concat(1));
  }
  return nodes.map((node, n) => {
    const half = 3.6 * node.name.length + 2;
    const spots = [[0, 18], [0, -18], [half + 11, 0], [-half - 11, 0], [half, 16], [-half, 16], [half, -16], [-half, -16]].map(([dx, dy]) => {
      const x = Math.min(Math.max(at[n][0] + dx, half), width - half), y = at[n][1] + dy;
      const cost = covered.reduce((sum, [a, b, weight]) => sum + weight * (Math.abs(a - x) < half + 4 && Math.abs(b - y) < 13), 0);
      return { x, y, cost };
    });
    const best = spots.reduce((least, spot) => spot.cost < least.cost ? spot : least);
    for (let dx = -half; dx <= half; dx += 8) covered.push([best.x + dx, best.y, 10]);
    return best;
  });
}

function mapFigure(data, view, width) {
  const [at, height] = placeNodes(data.nodes, width);
  const most = Math.max(1, ...data.views.flatMap(other => other.links.map(link => link.flow)));
  const pair = link => [link.from, link.to].sort((a, b) => a - b);
  const shapes = [], heads = [], between = {};
  const isCrowded = data.nodes.length > CROWD, zoom = isCrowded ? 0.4 : 1;
  for (const link of view.links) (between[pair(link)] ??= []).push(link);
  for (const link of view.links) {
    const twins = between[pair(link)];
    const [low, high] = pair(link).map(n => at[n]);
    const length = Math.hypot(high[0] - low[0], high[1] - low[1]) || 1;
    const apart = 14 * zoom * (twins.indexOf(link) - (twins.length - 1) / 2) / length;
    const [from, to] = [at[link.from], at[link.to]].map(([x, y]) => [x - (high[1] - low[1]) * apart, y + (high[0] - low[0]) * apart]);
    const flows = link.flow >= 0.05;
    const color = !flows ? IDLE : link.full >= 0.495 ? FULL : FLOWING, thickness = flows ? 1.5 + 7 * link.flow / most : 1.5;
    shapes.push({
      type: "line", layer: "below", x0: from[0], y0: from[1], x1: to[0], y1: to[1],
      line: { color, width: zoom * thickness, dash: link.capacity >= 0.05 ? "solid" : "dot" },
    });
    const head = (start, end, along) => heads.push({
      x: start[0] + (end[0] - start[0]) * along, y: start[1] + (end[1] - start[1]) * along, color, size: zoom * (12 + 1.6 * thickness),
      angle: Math.atan2(end[0] - start[0], end[1] - start[1]) * 180 / Math.PI,
      text: link.cells.map((cell, n) => plain(`${data.columns[n]}: ${cell}`)).join("<br>"),
    });
    const bothWays = link.back >= link.flow / 3;
    if (flows) head(from, to, bothWays ? 0.64 : 0.5);
    if (flows && bothWays) head(to, from, 0.64);
  }
  const column = (items, key) => items.map(item => item[key]);
  const names = isCrowded ? [] : placeNames(data.nodes, at, view.links, width);
  const traces = [
    {
      type: "scatter", mode: "markers", x: column(heads, "x"), y: column(heads, "y"), text: column(heads, "text"), hoverinfo: "text",
      marker: { symbol: "triangle-up", angle: column(heads, "angle"), size: column(heads, "size"), color: column(heads, "color"), opacity: 1, line: { width: 0 } },
    },
    {
      type: "scatter", mode: "markers", x: column(at, 0), y: column(at, 1), text: data.nodes.map(node => plain(node.name)), hoverinfo: isCrowded ? "text" : "skip",
      marker: { size: isCrowded ? 4 : 15, color: "white", line: { color: NAVY, width: isCrowded ? 1 : 3 } },
    },
    {
      type: "scatter", mode: "text", x: column(names, "x"), y: column(names, "y"), hoverinfo: "skip",
      text: data.nodes.map(node => plain(node.name)), textfont: { color: NAVY, size: 13 },
    },
  ];
  const frame = size => ({ visible: false, range: [0, size], fixedrange: true });
  return [traces, { xaxis: frame(width), yaxis: frame(height), shapes, height: height + BUTTONS_HEIGHT, margin: { t: BUTTONS_HEIGHT, r: 0, b: 0, l: 0 }, plot_bgcolor: "#f7f9fc" }];
}
