// Aids for the history's pages. They work without them.
"use strict";

// A verification answers only when it is done, so its button says that it has begun.
document.addEventListener("submit", ({ target }) => {
  if (target.dataset.busy) target.querySelector("button").textContent = target.dataset.busy;
});

window.addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll(".timeline details")) folded.open = true;
});
