// The order of a layout's sections is that of their rows. The neighbour is moved, so that the button keeps the focus.
document.addEventListener("click", ({ target }) => {
  const row = target.closest("[data-move]")?.closest("li");
  if (!row) return;
  if (target.dataset.move === "up" && row.previousElementSibling) row.after(row.previousElementSibling);
  if (target.dataset.move === "down" && row.nextElementSibling) row.before(row.nextElementSibling);
});
