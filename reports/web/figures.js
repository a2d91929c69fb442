"use strict";
// Keeps each <figure> drawn from the JSON inside it, with its drop-down lists and its legend.

const PRINT_WIDTH = 680;
const BUTTONS_HEIGHT = 28;  // Plotly's, which lie in the top margin
const figures = new Map();
let isPrinting = false;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

class Figure {
  constructor(node) {
    this.node = node;
    this.target = node.querySelector(".chart");
    this.hidden = new Set();  // series that the reader has switched off
    this.data = JSON.parse(node.querySelector("script").textContent);
    this.selects = this.data.selectors.map(name => {
      const select = element("select", { onchange: () => this.choose() });
      node.querySelector(".choices").append(element("label", {}, name, select));
      return select;
    });
    // Plotly draws everything anew if it is given another configuration.
    const camera = { name: "image", title: this.data.imageLabel, icon: Plotly.Icons.camera, click: () => this.saveImage(this.chosenView()) };
    this.config = { displaylogo: false, modeBarButtons: [this.data.kind === "network" ? [camera] : [camera, "zoom2d", "resetScale2d"]] };
    if (this.data.locale) Object.assign(this.config, { locale: "es", locales: { es: this.data.locale } });
    // It has no width while it is folded, and gets one when it is opened.
    new ResizeObserver(() => isPrinting || this.width === this.target.clientWidth || this.draw()).observe(this.target);
  }

  // Charts that open on the same choice keep to the same one.
  choose() {
    this.draw();
    for (const other of figures.values()) {
      if (other === this || !this.data.opensOn || other.data.opensOn !== this.data.opensOn) continue;
      other.chosenView();
      other.selects[0].value = this.selects[0].value;
      other.draw();
    }
  }

  // Each list offers only what exists under the choices to its left.
  chosenView() {
    let views = this.data.views;
    this.selects.forEach((select, n) => {
      const options = [...new Set(views.map(view => view.key[n]))];
      const chosen = [select.value, this.data.opensOn, options[0]].find(option => options.includes(option));
      if (JSON.stringify(options) !== JSON.stringify([...select.options].map(option => option.value))) {
        select.replaceChildren(...options.map(option => new Option(option, option, false, option === chosen)));
      }
      views = views.filter(view => view.key[n] === chosen);
    });
    return views[0];
  }

  draw() {
    const data = this.data, isMap = data.kind === "network";
    this.width = isPrinting ? PRINT_WIDTH : this.target.clientWidth;
    if (!this.width) return;
    this.isStale = false;
    const view = this.chosenView();
    const [traces, layout] = (isMap ? mapFigure : chartFigure)(data, view, this.width, this.hidden);
    // Under a box of cautions, the opening's chart gives way so as to stay on the first screen.
    if (data.kind !== "heatmap" && this.target.closest(".headline")?.querySelector(".answers")) layout.height = 245;
    const common = {
      margin: { t: BUTTONS_HEIGHT, r: 6, b: 45, l: 62 }, font: { family: "Segoe UI, Helvetica, Arial, sans-serif", size: 12 },
      separators: data.separators, width: this.width, showlegend: false,
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",  // a finger scrolls the page
    };
    Plotly.react(this.target, traces, { ...common, ...layout }, this.config);
    if (isMap) this.listLines(view);
    else this.listSeries(data.axes.series && data.kind !== "heatmap" ? view.series : []);
  }

  // The title and the legend are outside the drawing, and an image for a slide needs them.
  saveImage(view) {
    const { data, layout } = this.target, filename = this.node.dataset.title;
    const title = { text: plain([filename, ...view.key].join(" · ")), font: { size: 14 } };
    const showlegend = Boolean(this.data.axes?.series) && this.data.kind !== "heatmap";
    const size = { width: layout.width + 180 * showlegend, height: layout.height + 40 };
    const whole = { ...layout, ...size, title, showlegend, margin: { ...layout.margin, t: layout.margin.t + 40 } };
    Plotly.downloadImage(structuredClone({ data, layout: whole }), { format: "png", scale: 2, filename, ...size });
  }

  listSeries(series) {
    const listed = JSON.stringify(series.map(own => [own.name, own.colour]));
    if (listed === this.listed) return;
    this.listed = listed;
    this.node.querySelector(".legend").replaceChildren(...series.map(({ name, colour, as }) => {
      const button = element("button", { type: "button" }, element("i", { className: as, style: `background: ${colour}` }), name);
      const show = () => button.setAttribute("aria-pressed", !this.hidden.has(name));
      button.onclick = () => {
        this.hidden.delete(name) || this.hidden.add(name);
        show();
        this.draw();
      };
      show();
      return button;
    }));
  }

  listLines(view) {
    const columns = this.data.columns;
    const row = (tag, [line, from, to, ...numbers]) => element(
      "tr", {}, element(tag, {}, `${from} → ${to} `, element("small", {}, line)), ...numbers.map(cell => element(tag, { className: "n" }, cell)),
    );
    const body = element("tbody", {}, ...view.links.map(link => row("td", link.cells)));
    this.node.querySelector(".legend").replaceChildren(element("table", {}, element("thead", {}, row("th", columns)), body));
  }
}

function showFigures(root) {
  for (const node of root.querySelectorAll("figure")) {
    if (figures.has(node)) continue;
    figures.set(node, new Figure(node));
    figures.get(node).draw();
  }
}

// On paper everything is unfolded, and a table that is too wide is made smaller.
let folded = [];
addEventListener("beforeprint", () => {
  isPrinting = true;
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
  for (const figure of figures.values()) figure.draw();
  for (const table of document.querySelectorAll(".scroll table")) {
    table.style.cssText = "display: table; font-size: 10px; width: min-content; min-width: 0";
    const narrowest = table.offsetWidth;
    table.style.cssText = `--print-zoom: ${Math.min(1, PRINT_WIDTH / narrowest)}`;
  }
});
addEventListener("afterprint", () => {
  isPrinting = false;
  for (const details of folded) details.open = false;
  for (const figure of figures.values()) figure.draw();
});
