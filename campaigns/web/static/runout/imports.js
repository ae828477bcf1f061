// A file that is chosen, or dropped anywhere on the page, is sent at once.
"use strict";

const upload = document.getElementById("upload");

function sendFile() {
  if (!upload.elements.file.files.length) return;
  upload.elements.text.value = "";
  upload.requestSubmit();
}

upload.elements.file.addEventListener("change", sendFile);
document.addEventListener("dragleave", () => upload.classList.remove("dragging"));
document.addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  upload.classList.add("dragging");
});
document.addEventListener("drop", (event) => {
  upload.classList.remove("dragging");
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  const first = new DataTransfer();
  first.items.add(event.dataTransfer.files[0]);
  upload.elements.file.files = first.files;
  sendFile();
});
