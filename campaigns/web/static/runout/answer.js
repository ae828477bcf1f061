// Reading an answer: pointing at a test in a chart, and scrolling a wide table from the keyboard.
"use strict";
{
  const REACH = { mouse: 24, other: 44 }; // In pixels: a finger is less exact.
  const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, Home: -Infinity, End: Infinity };
  const asked = new Map();
  let shown = null;

  // A phone gets a picture of its own, in which the tests lie elsewhere.
  function spotsOf(plot) {
    const url = plot.dataset.tests + new URL(plot.querySelector("img").currentSrc || location.origin).search;
    if (!asked.has(url)) {
      const spots = fetch(url).then((answer) => answer.json()).then((found) => found.spots);
      asked.set(url, spots.catch(() => (asked.delete(url), [])));
    }
    return asked.get(url);
  }

  function hide() {
    if (!shown) return;
    shown.plot.querySelector(".ring").hidden = true;
    shown.plot.querySelector(".pointed").replaceChildren();
    shown = null;
  }

  function show(plot, spot) {
    if (shown?.plot === plot && shown.spot === spot) return;
    hide();
    if (!spot) return;
    shown = { plot, spot };
    const [ring, words] = [plot.querySelector(".ring"), plot.querySelector(".pointed")];
    const [x, y] = [spot.across * plot.clientWidth, spot.down * plot.clientHeight];
    ring.hidden = false;
    Object.assign(ring.style, { left: `${x}px`, top: `${y}px` });
    words.replaceChildren(...spot.lines.map((line) => Object.assign(document.createElement("p"), { textContent: line })));
    const left = Math.max(0, Math.min(x - words.offsetWidth / 2, plot.clientWidth - words.offsetWidth));
    const above = y - 16 - words.offsetHeight;
    Object.assign(words.style, { left: `${left}px`, top: `${above > 0 ? above : y + 16}px` });
  }

  let latest = null;
  async function point(event) {
    latest = event;
    const plot = event.target.closest?.("[data-tests]");
    if (!plot) return hide();
    const spots = await spotsOf(plot);
    if (latest !== event) return;
    const box = plot.getBoundingClientRect();
    const distance = ({ across, down }) =>
      Math.hypot(box.left + across * box.width - event.clientX, box.top + down * box.height - event.clientY);
    const near = spots.filter((spot) => distance(spot) <= (REACH[event.pointerType] || REACH.other));
    show(plot, near.sort((a, b) => distance(a) - distance(b))[0]);
  }

  document.addEventListener("pointermove", point);
  document.addEventListener("pointerdown", point);
  document.addEventListener("focusout", ({ target }) => target === shown?.plot && hide());
  window.addEventListener("resize", hide);

  document.addEventListener("keydown", async (event) => {
    const plot = event.target;
    if (event.key === "Escape") hide();
    if (!plot.dataset?.tests || !(event.key in STEPS) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const spots = await spotsOf(plot);
    const next = (shown?.plot === plot ? spots.indexOf(shown.spot) : -1) + STEPS[event.key];
    show(plot, spots[Math.max(0, Math.min(next, spots.length - 1))]);
  });

  // A table takes a stop of the Tab key only while it is wider than its place.
  const widths = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      const name = target.querySelector("caption")?.textContent || document.body.dataset.table;
      const label = document.body.dataset.scrolls.replace("{name}", () => name);
      const reachable = { tabindex: "0", role: "group", "aria-label": label };
      for (const [attribute, value] of Object.entries(reachable)) {
        if (target.scrollWidth > target.clientWidth) target.setAttribute(attribute, value);
        else target.removeAttribute(attribute);
      }
    }
  });
  const watchTables = () => document.querySelectorAll(".scroll").forEach((table) => widths.observe(table));
  document.addEventListener("htmx:afterSwap", watchTables);
  watchTables();
}
