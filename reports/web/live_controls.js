"use strict";
// The controls: what they send, and showing the values that the server holds.

const panel = document.getElementById("controls");
let held;  // the server's values

const box = control => control.querySelector('[type="text"]');
const chosenProject = () => panel.querySelector("#project").value;
const picker = control => control.matches(".question") ? control.querySelector("select") : null;
// The name of what a control is about, or none if it is about everything.
const subjectOf = control => picker(control)?.value ?? (control.closest("fieldset") ? chosenProject() : "");

function showError(control, message) {
  control.querySelector(".error").textContent = message;
  box(control).setAttribute("aria-invalid", Boolean(message));
}

function move(control, value) {
  delete box(control).dataset.typing;
  send({ do: "move", control: control.id, name: subjectOf(control), value }, message => showError(control, message));
}

function showControls(html) {
  const chosen = new Map([...panel.querySelectorAll("#project, .question select")].map(select => [select.closest("[id]").id, select.value]));
  const unfolded = [...panel.querySelectorAll("details[open] summary")].map(summary => summary.textContent);
  const focused = document.activeElement.id;
  panel.innerHTML = html;
  for (const select of panel.querySelectorAll("#project, .question select")) {
    const value = chosen.get(select.closest("[id]").id);
    if ([...select.options].some(option => option.value === value)) select.value = value;
    select.onchange = () => {
      clearErrors(select.closest("fieldset, details"));
      showValues();
    };
  }
  for (const summary of panel.querySelectorAll("summary")) summary.parentElement.open = unfolded.includes(summary.textContent);
  document.getElementById(focused)?.focus();
  for (const control of panel.querySelectorAll(".control")) {
    const slider = control.querySelector('[type="range"]');
    slider.oninput = () => {
      box(control).value = Number(slider.value) > Number(slider.dataset.high) ? "" : slider.value;
      move(control, box(control).value);
    };
    box(control).onchange = () => move(control, box(control).value);
    control.querySelector(".undo").onclick = () => {
      (slider.disabled ? box(control) : slider).focus();
      send({ do: "reset", control: control.id, name: subjectOf(control) }, message => showError(control, message));
    };
  }
  const force = panel.querySelector("#force"), deadline = panel.querySelector("#force_by_year");
  const forceIn = force.querySelector('[value="in"]'), sizes = force.querySelector("select");
  force.onchange = ({ target }) => {
    if (target.type !== "radio") forceIn.checked = true;
    const choice = force.querySelector(":checked").value;
    move(force, choice !== "in" ? choice : sizes.hidden ? box(force).value : sizes.value);
  };
  box(deadline).onchange = () => {
    move(deadline, box(deadline).value);
    if (box(deadline).value.trim() && !forceIn.checked) force.onchange({ target: sizes });
  };
  for (const text of panel.querySelectorAll('[type="text"]')) {
    text.oninput = () => { text.dataset.typing = "yes"; };
    text.onblur = () => delete text.dataset.typing;
  }
}

function clearErrors(within = panel) {
  for (const control of within.querySelectorAll(".control, #force, #force_by_year")) showError(control, "");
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
  slider.hidden = Boolean(several) || !Number(slider.dataset.high);
  Object.assign(list, { hidden: !several, textContent: several });
  fill(control, text);
  box(control).placeholder = blank;
  slider.value = text || (control.id.endsWith("limit_mw") ? slider.max : slider.min);
  slider.setAttribute("aria-valuetext", blank || `${text} ${control.querySelector(".unit").textContent}`);
  control.classList.toggle("moved", moved);
}

// A dam is forced in at one of its sizes, so their list takes the place of the box.
function showSizes(force, { sizes, mw }) {
  const select = force.querySelector("select"), listed = JSON.stringify(sizes);
  select.hidden = !sizes.length;
  box(force).parentElement.hidden = !select.hidden;
  if (listed !== select.dataset.listed) select.replaceChildren(...sizes.map(([value, label]) => new Option(label, value)));
  select.dataset.listed = listed;
  select.value = mw;
}

function showValues() {
  if (!held) return;
  for (const [key, values] of Object.entries(held.sliders)) showSlider(panel.querySelector(`#${key}`), values);
  for (const control of panel.querySelectorAll(".question")) {
    const moved = held.answers.some(answer => answer.control === control.id && answer.name === subjectOf(control));
    showSlider(control, { text: held.questions[control.id][picker(control).selectedIndex] ?? "", blank: "", moved });
  }
  const project = held.projects.find(own => own.name === chosenProject()), force = panel.querySelector("#force");
  if (project) {
    showSlider(panel.querySelector("#investment_scale"), { text: project.cost, blank: "", moved: project.moved });
    force.querySelector(`[value="${project.force}"]`).checked = true;
    fill(force, project.mw);
    fill(panel.querySelector("#force_by_year"), project.year);
    showSizes(force, project);
    force.querySelector(".caption").hidden = !project.barred;
  }
  const list = panel.querySelector("#changed"), changed = [...held.projects.filter(own => own.words), ...held.answers];
  const listed = JSON.stringify(changed.map(own => [own.words, own.moved]));
  if (listed === list.dataset.listed) return;
  list.dataset.listed = listed;
  list.replaceChildren(...changed.map(({ control = "", name, words, moved }) => {
    const undo = element("button", { type: "button", className: "undo", title: list.dataset.undo, hidden: !moved }, "↺");
    undo.setAttribute("aria-label", `${words}: ${list.dataset.undo}`);
    undo.onclick = () => {
      panel.querySelector("#project").focus();
      send({ do: "reset", control, name });
    };
    return element("li", {}, words, undo);
  }));
}
