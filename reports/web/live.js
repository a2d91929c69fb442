"use strict";
// Talking to the server: orders go out one at a time, and news comes back as soon as there is any.

const token = new URLSearchParams(location.search).get("token");
const address = (path, query = {}) => `/${path}?${new URLSearchParams({ token, ...query })}`;
const waiting = new Map();  // orders not yet sent; a control's newer value takes the place of its older
let isSending = false, asked = 0, state = { name: "solving", request: 0 };

function showRefusal(message) {
  document.getElementById("refusal").textContent = message;
}

// The notice is at the top of the plan, and the bar that leads to it is always in sight.
function showNotice(html) {
  document.getElementById("notice").innerHTML = html;
  document.querySelector('#bar [href="#notice"]').hidden = !html;
}

async function send(order, tell = showRefusal) {
  const key = JSON.stringify([order.do, order.control, order.name]);
  waiting.delete(key);
  waiting.set(key, [order, tell]);
  if (isSending) return;
  isSending = true;
  showRefusal("");
  showState();
  for (const [next, [own, answer]] of waiting) {
    waiting.delete(next);
    try {
      const response = await fetch(address("order"), { method: "POST", body: JSON.stringify(own) });
      const reply = await response.json();
      answer(reply.error ?? "");
      asked = reply.request ?? asked;
    } catch {
      answer(document.body.dataset.lost);
    }
  }
  isSending = false;
  showState();
}

function showState() {
  const isAnswered = !isSending && state.request >= asked;
  const name = isAnswered || state.name === "lost" ? state.name : "solving";
  document.body.dataset.status = name;
  document.body.classList.toggle("stale", Boolean(state.slow) || !["ready", "solving"].includes(state.name));
  // Quick work would only make the line flicker.
  if (state.text && (state.name !== "solving" || state.slow)) document.getElementById("status").textContent = state.text;
  document.querySelector("progress").hidden = document.querySelector('[data-do="cancel"]').hidden = !state.slow;
  document.querySelector('[data-do="solve"]').hidden = state.name !== "cancelled";
  document.querySelector('[data-do="pin"]').disabled = state.name !== "ready";
  for (const button of document.querySelectorAll('[data-file]:not([data-file^="cases"])')) {
    button.disabled = button.dataset.file === "case.yaml" ? !state.read : !["ready", "no_plan"].includes(state.name);
  }
  if (isAnswered) showValues();
}

async function listen() {
  for (let serial = 0; ;) {
    let news;
    try {
      news = await (await fetch(address("news", { after: serial }))).json();
    } catch {
      state = { name: "lost", text: document.body.dataset.lost };
      showState();
      serial = 0;
      await new Promise(resume => setTimeout(resume, 2000));
      continue;
    }
    serial = news.serial;
    if ("controls" in news) showControls(news.controls);
    if ("notice" in news) showNotice(news.notice);
    if ("plan" in news) showPlan(news.plan);
    if ("kept" in news) showKept(news.kept);
    held = news.values ?? held;
    state = news.status ?? state;
    if ("controls" in news) showValues();
    showState();
  }
}

// A click may come just after a value was typed, and is then meant for the case that it makes.
async function answered() {
  while (document.body.dataset.status === "solving") await new Promise(resume => setTimeout(resume, 20));
}

async function download(button) {
  if (button.getAttribute("aria-busy") === "true") return;
  button.setAttribute("aria-busy", true);
  try {
    if (button.dataset.file !== "case.yaml") await answered();  // a scenario needs no solve
    while (isSending) await new Promise(resume => setTimeout(resume, 20));
    const response = await fetch(address(button.dataset.file));
    showRefusal(response.ok ? "" : (await response.json()).error);
    if (!response.ok) return;
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: `${document.body.dataset.name}-${button.dataset.file}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch {
    showRefusal(document.body.dataset.lost);
  } finally {
    button.setAttribute("aria-busy", false);
  }
}

for (const button of document.querySelectorAll("[data-do]")) {
  button.onclick = async () => {
    if (button.dataset.do === "reset") clearErrors();
    if (button.dataset.do === "pin") {
      await answered();
      if (state.name !== "ready") return;
    }
    send({ do: button.dataset.do });
  };
}
for (const button of document.querySelectorAll("[data-file]")) button.onclick = () => download(button);
listen();
