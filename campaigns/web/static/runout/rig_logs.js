// A rig's log is read as soon as it is chosen, or dropped anywhere on its test. One that is too large is not sent.
"use strict";

if (!window.takesRigLogs) {
  window.takesRigLogs = true;

  const formUnder = ({ target }) => {
    const forms = document.querySelectorAll("[data-log-drop]");
    return forms.length === 1 ? forms[0] : target.closest(".card")?.querySelector("[data-log-drop]");
  };

  const send = (input) => {
    const [file] = input.files;
    if (!file) return;
    const tooLarge = file.size > Number(input.dataset.largest);
    input.parentElement.querySelector(".problem")?.remove();
    if (!tooLarge) return input.form.requestSubmit();
    const problem = Object.assign(document.createElement("p"), { className: "problem", role: "alert" });
    problem.textContent = input.dataset.tooLarge;
    input.after(problem);
    input.value = "";
    problem.scrollIntoView({ block: "nearest" });
  };

  document.addEventListener("change", ({ target }) => {
    if (target.closest("[data-log-drop]")) send(target);
  });

  document.addEventListener("dragover", (event) => {
    if (formUnder(event) && event.dataTransfer.types.includes("Files")) event.preventDefault();
  });

  document.addEventListener("drop", (event) => {
    const input = formUnder(event)?.elements.file;
    if (!input || !event.dataTransfer.files.length) return;
    event.preventDefault();
    const one = new DataTransfer();
    const files = [...event.dataTransfer.files];
    one.items.add(files.find(({ name }) => name.endsWith(".trends.csv")) ?? files[0]);
    input.files = one.files;
    send(input);
  });
}
