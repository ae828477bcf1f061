// At the rig, what is typed is used or asked about. It is never dropped, and does not come back once it is stale.
"use strict";

const IDLE_MS = 120_000;

function entryControls(form) {
  return [...form.elements].filter(
    (control) => control.name && control.matches("input, select, textarea") && !["hidden", "file"].includes(control.type),
  );
}

function isTick(control) {
  return ["radio", "checkbox"].includes(control.type);
}

function isFilled(control) {
  return isTick(control) ? control.checked : control.value.trim() !== "";
}

function isChanged(control) {
  if (isTick(control)) return control.checked !== control.defaultChecked;
  if (!control.options) return control.value !== control.defaultValue;
  return control.selectedIndex !== Math.max(0, [...control.options].findIndex((option) => option.defaultSelected));
}

// A form with data-keep starts empty, so all that it holds is unsaved, even after the server has sent it back.
function unsavedControls() {
  return [...document.querySelectorAll(".task form")]
    .flatMap((form) => entryControls(form).filter(form.dataset.keep ? isFilled : isChanged))
    .filter((control) => !control.closest("[hidden]"));
}

// data-keep="name" holds what is typed for as long as the tab lives, so that neither a sign-out nor a server that is
// away loses it. The name changes with the test's state. Hidden fields are left out: they belong to one sign-in.
function keepEntry(form) {
  const filled = entryControls(form).filter(isFilled);
  sessionStorage.setItem(form.dataset.keep, JSON.stringify(Object.fromEntries(filled.map((c) => [c.name, c.value]))));
}

function forgetEntry(except) {
  const form = document.querySelector("[data-keep]");
  if (form && form !== except) sessionStorage.removeItem(form.dataset.keep);
}

// The notice is there only if the server has not filled the form in itself.
function restoreEntry() {
  const notice = document.querySelector("[data-restored]");
  if (!notice) return;
  const form = notice.closest("form");
  const kept = JSON.parse(sessionStorage.getItem(form.dataset.keep) || "{}");
  for (const control of entryControls(form).filter(({ name }) => name in kept)) {
    if (isTick(control)) control.checked = control.value === kept[control.name];
    else control.value = kept[control.name];
    if (control.dataset.echo) echo(control);
    notice.hidden = false;
  }
  showRelevantFields();
}

function markFilledFolds() {
  const unsaved = unsavedControls();
  for (const fold of document.querySelectorAll(".task details")) {
    fold.classList.toggle("filled", unsaved.some((control) => fold.contains(control)));
  }
}

function describe(control) {
  const label = control.labels[0]?.textContent.trim() ?? "";
  return isTick(control) ? label : `${label}: ${control.selectedOptions?.[0].text ?? control.value}`;
}

// Holds the event back while it asks, and calls `goOn` if the controls may be discarded.
function askAbout(controls, event, goOn) {
  const dialog = document.querySelector("[data-unsaved]");
  event.preventDefault();
  event.stopPropagation();
  const line = (control) => Object.assign(document.createElement("li"), { textContent: describe(control) });
  dialog.querySelector("ul").replaceChildren(...controls.map(line));
  dialog.returnValue = "";
  dialog.onclose = () => {
    if (dialog.returnValue === "discard") return goOn();
    for (const fold of document.querySelectorAll(".task details, details.menu")) fold.open = fold.contains(controls[0]);
    controls[0].focus();
  };
  dialog.showModal();
}

// data-carries="names" takes those values along. After a data-detour the entry is back; data-cancels gives it up.
function leaveByLink(event) {
  const link = event.target.closest("a[href]:not([href^='#'], [data-detour], [data-cancels])");
  if (!link || event.ctrlKey || event.metaKey) return;
  const unsaved = unsavedControls();
  const carried = unsaved.filter(({ name }) => link.dataset.carries?.split(" ").includes(name));
  const left = unsaved.filter((control) => !carried.includes(control));
  const goOn = () => {
    const address = new URL(link.href);
    for (const { name, value } of carried) address.searchParams.set(name, value);
    forgetEntry();
    location.assign(address);
  };
  if (left.length) return askAbout(left, event, goOn);
  if (!carried.length) return forgetEntry();
  event.preventDefault();
  goOn();
}

function leaveByForm(event) {
  const { target: form, submitter } = event;
  const left = unsavedControls().filter((control) => control.form !== form);
  if (form.method === "dialog" || !left.length) return;
  askAbout(left, event, () => {
    for (const control of left) {
      if (control.form.dataset.keep) control[isTick(control) ? "checked" : "value"] = "";
      else control.form.reset();
    }
    forgetEntry(form);
    form.requestSubmit(submitter);
  });
}

// A screen that has changed is loaded anew, unless that would wipe something. It may have come from a POST.
function renewScreen(event) {
  if (!event.detail.xhr.getResponseHeader("HX-Refresh")) return;
  event.preventDefault();
  if (!unsavedControls().length) return location.replace(event.currentTarget.dataset.here);
  document.querySelector("[data-outdated]").hidden = false;
  event.currentTarget.addEventListener("htmx:beforeRequest", (request) => request.preventDefault());
}

// One station's result form must not wait for whoever comes next, perhaps from another station.
function followWhenIdle(link) {
  let timer;
  const wait = () => {
    clearTimeout(timer);
    timer = setTimeout(() => unsavedControls().length || location.replace(link.href), IDLE_MS);
  };
  for (const name of ["pointerdown", "keydown"]) document.addEventListener(name, wait);
  wait();
}

// On a tablet an open fold covers the screen.
for (const fold of document.querySelectorAll(".tablet :is(.task, .empty) details.group, .tablet main > details.group")) {
  const close = Object.assign(document.createElement("button"), { type: "button", className: "large close" });
  close.textContent = document.body.dataset.close;
  close.onclick = () => {
    fold.open = false;
    fold.querySelector("summary").focus();
  };
  fold.classList.add("sheet");
  fold.append(close);
}

if (document.querySelector("[data-unsaved]")) {
  document.addEventListener("click", leaveByLink, true);
  document.addEventListener("submit", leaveByForm, true);
}
document.querySelector("[data-here]")?.addEventListener("htmx:beforeOnLoad", renewScreen);
document.addEventListener("input", ({ target }) => {
  if (target.form?.dataset.keep) keepEntry(target.form);
  markFilledFolds();
});
document.querySelectorAll("[data-when-idle]").forEach(followWhenIdle);
restoreEntry();
markFilledFolds();
