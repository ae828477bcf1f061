// Small aids for the forms. Every page works without them.
"use strict";

function valueOf(form, name) {
  const control = form.elements[name];
  return control ? control.value : "";
}

// data-when="kind=1v,2v" shows a field only for those choices. A group with nothing to show is hidden too.
function showRelevantFields() {
  for (const slot of document.querySelectorAll("[data-when]")) {
    const [name, values] = slot.dataset.when.split("=");
    slot.hidden = !values.split(",").includes(valueOf(slot.closest("form"), name));
  }
  for (const group of document.querySelectorAll(".group")) {
    const slots = [...group.querySelectorAll(".slot")];
    group.hidden = slots.length > 0 && slots.every((slot) => slot.hidden);
  }
}

// data-sets="unit:gear=Nm,kN" sets another field to go with this one's choice; the last value is for all others.
function setCompanion(control) {
  const [name, rules] = control.dataset.sets.split(":");
  const pairs = rules.split(",").map((rule) => rule.split("="));
  const match = pairs.find((pair) => pair.length === 1 || pair[0] === control.value);
  control.form.elements[name].value = match[match.length - 1];
}

// A new material or design renews the suggested values, except those that were typed over.
// With a new design or rig, the levels may be in another unit.
async function renewSuggestions(form) {
  const url = new URL(location.href);
  for (const name of ["material", "design"]) url.searchParams.set(name, valueOf(form, name));
  if (form.elements.rig) url.searchParams.set("rig", valueOf(form, "rig"));
  url.searchParams.delete("rigs");
  for (const rig of form.querySelectorAll("[name=rigs]:checked")) url.searchParams.append("rigs", rig.value);
  form.dataset.asked = url;
  const page = new DOMParser().parseFromString(await (await fetch(url)).text(), "text/html");
  if (form.dataset.asked !== url.href) return;
  const unit = page.getElementById("id_unit");
  if (unit && unit.value !== valueOf(form, "unit")) takeWords(form, page);
  for (const name of form.dataset.suggests.split(" ").filter(Boolean)) {
    const input = form.elements[name];
    const fresh = page.getElementById(input.id);
    if (fresh && input.value === input.defaultValue) input.value = input.defaultValue = fresh.defaultValue;
  }
}

function takeWords(form, page) {
  form.elements.unit.value = page.getElementById("id_unit").value;
  for (const control of form.querySelectorAll(".field > input[id], .field > select[id]")) {
    const fresh = page.getElementById(control.id);
    if (!fresh) continue;
    control.labels[0].textContent = fresh.parentElement.querySelector("label").textContent;
    for (const option of control.options ?? []) {
      option.text = [...fresh.options].find(({ value }) => value === option.value)?.text ?? option.text;
    }
    const [help, freshHelp] = [control, fresh].map((one) => one.parentElement.querySelector(".help"));
    help?.remove();
    if (freshHelp) control.parentElement.append(freshHelp);
  }
}

// A choice of campaigns lists the newest. Its link adds the older ones, and all that was typed or chosen stays.
async function listOlder(link) {
  const id = `id_${link.dataset.lists}`;
  const page = new DOMParser().parseFromString(await (await fetch(link.href)).text(), "text/html");
  const [list, all] = [document, page].map((one) => one.getElementById(id));
  if (!all) return location.assign(link.href);
  const chosen = [...list.querySelectorAll(":checked")].map(({ value }) => value);
  list.replaceChildren(...all.children);
  for (const one of list.querySelectorAll("option, input")) one.selected = one.checked = chosen.includes(one.value);
  link.parentElement.remove();
  (list.querySelector("input") ?? list).focus();
}

async function echo(input) {
  const typed = input.value;
  const response = await fetch(`${input.dataset.echo}&text=${encodeURIComponent(typed)}`);
  const text = await response.text();
  if (input.value !== typed || !response.ok || response.redirected) return;
  let output = input.parentElement.querySelector("output");
  if (!output) input.after((output = document.createElement("output")));
  output.textContent = text;
}

// data-then="failure" goes on to the number after a tap on that choice. Arrow keys must stay free to pass over it.
let byPointer = false;
document.addEventListener("pointerdown", () => (byPointer = true));
document.addEventListener("keydown", () => (byPointer = false));

document.addEventListener("change", ({ target }) => {
  if (byPointer && target.dataset.then === target.value) {
    const number = target.form.querySelector("[data-echo]");
    number?.focus();
    number?.scrollIntoView({ block: "nearest" }); // On a phone, the focus alone may leave it under the button.
  }
  if (target.dataset.sets) setCompanion(target);
  if (["material", "design", "rig", "rigs"].includes(target.name) && "suggests" in target.form.dataset) {
    renewSuggestions(target.form);
  }
  showRelevantFields();
});

document.addEventListener("input", ({ target }) => {
  if (target.dataset.echo) echo(target);
});

// A double click sends a form once. The server would store it once anyway, but would answer with a refusal.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (Date.now() - Number(form.dataset.sentAt || 0) < 1500) event.preventDefault();
  else form.dataset.sentAt = Date.now();
});

document.addEventListener("click", (event) => {
  const { target } = event;
  if (target.dataset.lists) {
    event.preventDefault();
    listOlder(target);
  }
  if (target.closest("[data-print]")) window.print();
  for (const menu of document.querySelectorAll("details.menu[open]")) menu.open = menu.contains(target);
});

window.addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll(".methods details")) folded.open = true;
});

document.addEventListener("htmx:afterSwap", showRelevantFields);
showRelevantFields();
// On a phone each row of links scrolls sideways, and starts at the current one.
for (const link of document.querySelectorAll("nav a[aria-current]")) {
  const row = link.parentElement;
  row.scrollLeft = link.offsetLeft - row.offsetLeft - (row.clientWidth - link.offsetWidth) / 2;
}
if (location.hash) document.getElementById(location.hash.slice(1))?.closest("details.group")?.setAttribute("open", "");
// At the rig, Tab starts from the task. Its button does not get the focus: a second Enter must not start a run.
document.querySelector("[data-focus]")?.focus({ preventScroll: true });

// After loading, or the anchor in a calculator's address would take the focus back.
window.addEventListener("load", () => {
  document.querySelector(".invalid input, .invalid select, .invalid textarea")?.focus();
  document.querySelector("[data-doubts]")?.scrollIntoView({ block: "center" });
});
