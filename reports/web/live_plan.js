"use strict";
// Puts a new plan on the page in place of the old, keeping what the reader chose in its charts.

const QUIET_MS = 200;
const KEPT = "#plan, .opening, .headline, section, details, div:has(> details)";  // their parts are replaced one by one
let laterDrawing;

function replaceParts(old, fresh) {
  const parts = [...fresh.children];
  parts.forEach((part, n) => {
    const own = old.children[n];
    const isAlike = own?.tagName === part.tagName && own.className === part.className && own.id === part.id;
    if (isAlike && figures.has(own) && own.dataset.title === part.dataset.title) {
      own.querySelector(".caption").textContent = part.querySelector(".caption").textContent;
      Object.assign(figures.get(own), { data: JSON.parse(part.querySelector("script").textContent), isStale: true });
    } else if (isAlike && own.matches(KEPT)) replaceParts(own, part);
    else if (!own) old.append(part);
    else if (!own.isEqualNode(part)) own.replaceWith(part);
  });
  while (old.children.length > parts.length) old.lastElementChild.remove();
}

// The charts in sight are drawn at once, and the others when the hand rests or they come into sight.
function drawStale(all) {
  const isInSight = figure => {
    const box = figure.node.getBoundingClientRect();
    return box.bottom > 0 && box.top < innerHeight;
  };
  const stale = [...figures.values()].filter(figure => figure.isStale);
  const due = all ? stale.slice(0, 1) : stale.filter(isInSight);
  for (const figure of due) figure.draw();
  clearTimeout(laterDrawing);
  if (stale.length > due.length) laterDrawing = setTimeout(() => drawStale(true), all ? 0 : QUIET_MS);
}

function showPlan(html) {
  const plan = document.getElementById("plan");
  replaceParts(plan, element("template", { innerHTML: html }).content);
  for (const [node, figure] of figures) {
    if (node.isConnected) continue;
    Plotly.purge(figure.target);
    figures.delete(node);
  }
  showFigures(plan);
  drawStale(false);
  const total = plan.querySelector(".figures div");
  document.getElementById("total").textContent = `${total.children[0].textContent}: ${total.children[1].textContent} ${total.children[2].textContent}`;
}

addEventListener("scroll", () => drawStale(false), { passive: true });
