// A link opens the fold that it points into, and a click on a solution's title opens the solution.
(() => {
  let readerMoved = false;

  function showTarget() {
    const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    if (!target) return;
    // A named table has a wrapper around its fold.
    const own = target.querySelector(":scope > details.ht-block");
    for (let part = own ?? target; part; part = part.parentElement) {
      if (part.matches("details")) part.open = true;
      if (part.matches(".toggle-hidden")) part.querySelector(".toggle-button").click();
    }
    target.scrollIntoView({ behavior: "instant" });
  }

  addEventListener("hashchange", showTarget);
  for (const move of ["wheel", "touchmove", "keydown", "pointerdown"]) {
    addEventListener(move, () => (readerMoved = true), { once: true, passive: true });
  }
  // Formulas and sliders change the page's height after the browser has jumped.
  addEventListener("load", async () => {
    if (performance.getEntriesByType("navigation")[0]?.type !== "navigate") return;
    showTarget();
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    if (!readerMoved) showTarget();
  });

  document.addEventListener("click", (event) => {
    const title = event.target.closest(".solution.dropdown > .admonition-title");
    if (title && !event.target.closest(".toggle-button")) {
      event.preventDefault();
      event.stopPropagation();
      title.querySelector(".toggle-button").click();
    }
    const link = event.target.closest("a[href*='#']");
    if (link?.href === location.href && !title) showTarget(); // no hashchange follows
  }, true);
})();
