// Whatever is cut at the edge of the column says that it scrolls, and a table keeps its row labels.
(() => {
  const SCROLLERS = "div.math, mjx-container[display], .ht-scroll, .ht-picture, table.table, pre, " +
    ".pst-scrollable-table-container, :is(p, li, figcaption, dd, .ht-box > div):has(mjx-container)";
  const MOST_FOR_LABELS = 0.55; // of the visible width
  const hints = new WeakMap();

  function shade(box) {
    box.classList.toggle("ht-more", box.scrollLeft + box.clientWidth < box.scrollWidth - 2);
  }

  // Each label stops where the one before it ends. If they would fill the view, they wrap, and
  // if that is not enough the first of them slide out.
  function pinLabels(box, cut) {
    const rows = [...box.querySelectorAll("tr")], first = box.querySelector("tbody tr");
    if (!first) return;
    const count = first.querySelectorAll("th").length || 1;
    const widths = () => [...first.cells].slice(0, count).map((cell) => cell.getBoundingClientRect().width);
    const excess = () => widths().reduce((a, b) => a + b) - MOST_FOR_LABELS * box.clientWidth;
    rows.forEach((row) => [...row.cells].slice(0, count).forEach((c) => c.classList.toggle("ht-pinned", cut)));
    box.classList.remove("ht-narrow");
    if (!cut) return;
    box.classList.toggle("ht-narrow", excess() > 0);
    let left = -Math.max(excess(), 0);
    widths().forEach((width, i) => {
      rows.forEach((row) => row.cells[i] && (row.cells[i].style.left = `${left}px`));
      left += width;
    });
  }

  function update(box) {
    const cut = box.scrollWidth > box.clientWidth + 2 && getComputedStyle(box).overflowX !== "visible";
    if (cut && !hints.has(box)) {
      const hint = Object.assign(document.createElement("div"), { className: "ht-hint", ariaHidden: "true" });
      hint.textContent = "Scroll sideways for more →";
      hints.set(box, hint);
      (box.closest("div.math") ?? box).before(hint);
      box.tabIndex = 0;
      box.addEventListener("scroll", () => shade(box), { passive: true });
    }
    if (!hints.has(box)) return;
    hints.get(box).hidden = !cut;
    pinLabels(box, cut);
    shade(box);
  }

  // The observer also reports a box when its fold opens.
  const observer = new ResizeObserver((changes) =>
    requestAnimationFrame(() => changes.forEach((change) => update(change.target))));
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    document.querySelectorAll(`.bd-article :is(${SCROLLERS})`).forEach((box) => observer.observe(box));
  });
})();
