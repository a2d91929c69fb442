"use strict";
// The cases that the planner has named.

const keeping = document.getElementById("keeping");

function showKept(cases) {
  const list = document.getElementById("kept");
  list.replaceChildren(...cases.map(({ name, total, current }) => {
    const open = element("button", { type: "button" }, name);
    open.setAttribute("aria-current", current);
    open.onclick = () => {
      clearErrors();
      send({ do: "return", name });
    };
    const remove = element("button", { type: "button", className: "undo", title: list.dataset.remove }, "✕");
    remove.setAttribute("aria-label", `${name}: ${list.dataset.remove}`);
    remove.onclick = () => send({ do: "forget", name });
    return element("li", {}, open, element("span", {}, total), remove);
  }));
  document.getElementById("side-by-side").hidden = cases.length < 2;
}

keeping.onsubmit = async event => {
  event.preventDefault();
  const field = keeping.querySelector("input"), name = field.value;
  await answered();
  send({ do: "keep", name }, message => {
    showRefusal(message);
    if (!message && field.value === name) field.value = "";
  });
};
