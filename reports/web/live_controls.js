"use strict";
// The controls: what they send, and showing the values that the server holds.

const panel = document.getElementById("controls");
let held;  // the server's values

const box = control => control.querySelector('[type="text"]');
const chosenProject = () => panel.querySelector("#project").value;
const projectOf = control => control.closest("fieldset") ? chosenProject() : "";

function showError(control, message) {
  control.querySelector(".error").textContent = message;
  box(control).setAttribute("aria-invalid", Boolean(message));
}

function move(control, value) {
  delete box(control).dataset.typing;
  send({ do: "move", control: control.id, name: projectOf(control), value }, message => showError(control, message));
}

function showControls(html) {
  const project = panel.querySelector("#project")?.value, focused = document.activeElement.id;
  panel.innerHTML = html;
  const select = panel.querySelector("#project");
  if ([...select.options].some(option => option.value === project)) select.value = project;
  document.getElementById(focused)?.focus();
  for (const control of panel.querySelectorAll(".control")) {
    const slider = control.querySelector('[type="range"]');
    slider.oninput = () => {
      box(control).value = Number(slider.value) > Number(slider.dataset.high) ? "" : slider.value;
      move(control, box(control).value);
    };
    box(control).onchange = () => move(control, box(control).value);
    control.querySelector(".undo").onclick = () => {
      slider.focus();
      send({ do: "reset", control: control.id, name: projectOf(control) }, message => showError(control, message));
    };
  }
  const force = panel.querySelector("#force");
  force.onchange = ({ target }) => {
    if (target === box(force)) force.querySelector('[value="in"]').checked = true;
    const choice = force.querySelector(":checked").value;
    move(force, choice === "in" ? box(force).value : choice);
  };
  for (const text of panel.querySelectorAll('[type="text"]')) {
    text.oninput = () => { text.dataset.typing = "yes"; };
    text.onblur = () => delete text.dataset.typing;
  }
  select.onchange = () => {
    clearErrors("fieldset");
    showValues();
  };
}

function clearErrors(within = "") {
  for (const control of panel.querySelectorAll(`${within} :is(.control, #force)`)) showError(control, "");
}

// A box keeps what is being typed in it, and a bad value stays beside its message.
function fill(control, text) {
  const own = box(control);
  if (!own.dataset.typing && own.getAttribute("aria-invalid") !== "true") own.value = text;
}

// No place on a slider stands for several values, so it gives way to a list of them.
function showSlider(control, { text, blank, moved, several = "" }) {
  const slider = control.querySelector('[type="range"]');
  const list = control.querySelector(".several");
  if (several && document.activeElement === slider) box(control).focus();
  slider.hidden = Boolean(several);
  Object.assign(list, { hidden: !several, textContent: several });
  fill(control, text);
  box(control).placeholder = blank;
  slider.value = text || (control.id === "transmission_limit_mw" ? slider.max : slider.min);
  slider.setAttribute("aria-valuetext", blank || `${text} ${control.querySelector(".unit").textContent}`);
  control.classList.toggle("moved", moved);
}

function showValues() {
  if (!held) return;
  for (const [key, values] of Object.entries(held.sliders)) showSlider(panel.querySelector(`#${key}`), values);
  const project = held.projects.find(own => own.name === chosenProject()), force = panel.querySelector("#force");
  if (project) {
    showSlider(panel.querySelector("#investment_scale"), { text: project.cost, blank: "", moved: project.moved });
    force.querySelector(`[value="${project.force}"]`).checked = true;
    fill(force, project.mw);
    force.querySelector(".caption").hidden = !project.barred;
  }
  const list = panel.querySelector("#changed"), changed = held.projects.filter(own => own.words);
  const listed = JSON.stringify(changed.map(own => [own.words, own.moved]));
  if (listed === list.dataset.listed) return;
  list.dataset.listed = listed;
  list.replaceChildren(...changed.map(({ name, words, moved }) => {
    const undo = element("button", { type: "button", className: "undo", title: list.dataset.undo, hidden: !moved }, "↺");
    undo.setAttribute("aria-label", `${words}: ${list.dataset.undo}`);
    undo.onclick = () => {
      panel.querySelector("#project").focus();
      send({ do: "reset", name });
    };
    return element("li", {}, words, undo);
  }));
}
