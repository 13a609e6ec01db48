// Turns each stored grid of frames into sliders and Vega-Lite charts. It computes no estimate:
// every line and every number was made by the notebook. Without it the still picture shows.
(function () {
  const PANEL_HEIGHT = 230;

  function element(tag, className, text) {
    const made = document.createElement(tag);
    if (className) made.className = className;
    if (text) made.textContent = text;
    return made;
  }

  function rows(grid, numbers, panel) {
    const lines = numbers.map((number) => grid.lines[number]).filter((l) => l.panel === panel);
    return lines.flatMap(({ x, y, style }, id) => {
      const across = grid.arrays[x];
      return grid.arrays[y].map((value, i) => ({ x: across[i], y: value, i, id, style }));
    });
  }

  function encoding(field, axis) {
    const scale = { type: axis.log ? "log" : "linear", domain: axis.limits, nice: false, zero: false };
    const ticks = axis.ticks.length > 1 ? { values: axis.ticks } : { tickCount: 4 };
    const largest = Math.max(...axis.limits.map(Math.abs));
    const commas = largest < 1e4 ? "" : ","; // so that years have none
    const format = largest <= 1e12 ? `${commas}.6~r` : ".2~e";
    return { field, type: "quantitative", scale, axis: { title: axis.title, format, ...ticks } };
  }

  function chart(grid, panel) {
    const layer = grid.styles.map((style, number) => ({
      transform: [{ filter: { field: "style", equal: number } }],
      mark: style.dots
        ? { type: "circle", size: style.dots ** 2, color: style.colour, opacity: style.opacity, clip: true, aria: false }
        : { type: "line", color: style.colour, strokeDash: style.dashes, strokeWidth: style.width, opacity: style.opacity, clip: true, aria: false },
      encoding: style.dots ? {} : { order: { field: "i" }, detail: { field: "id" } },
    }));
    return {
      width: "container",
      height: PANEL_HEIGHT,
      autosize: { type: "fit-x", contains: "padding" },
      background: "white",
      title: panel.title || undefined,
      data: { name: "frame" },
      encoding: { x: encoding("x", panel.x), y: encoding("y", panel.y) },
      layer,
      config: {
        view: { stroke: null },
        title: { fontSize: 13, fontWeight: "normal" },
        axis: { labelFontSize: 12, titleFontSize: 12, titleFontWeight: "normal", gridColor: "#e8e8e8", labelOverlap: true },
      },
    };
  }

  function legend(grid) {
    const list = element("div", "ht-legend");
    for (const style of grid.styles.filter((s) => s.label)) {
      const key = element("i", style.dots ? "dot" : "");
      key.style.borderColor = style.colour;
      if (!style.dots) key.style.borderTopStyle = style.dashes.length ? "dashed" : "solid";
      list.appendChild(element("span")).append(key, style.label);
    }
    return list;
  }

  function slider(control) {
    const label = element("label");
    const input = Object.assign(element("input"), { type: "range", min: 0, max: control.values.length - 1 });
    input.value = control.start;
    input.setAttribute("aria-label", control.name);
    const shown = element("span", "ht-value");
    label.append(element("span", "", control.name), input, shown);
    return { label, input, shown, values: control.values };
  }

  async function explore(figure) {
    const grid = JSON.parse(figure.querySelector(".ht-frames").textContent);
    const live = element("div", "ht-live");
    const sheet = live.appendChild(element("div", "ht-sheet"));
    const panels = sheet.appendChild(element("div", "ht-panels"));
    sheet.append(legend(grid));
    const sliders = grid.controls.map(slider);
    const readings = element("output", "ht-readings tex2jax_ignore mathjax_ignore");
    live.append(...sliders.map((s) => s.label), readings);
    figure.prepend(live);
    const holders = grid.panels.map(() => panels.appendChild(element("div")));
    const options = { actions: false, renderer: "svg" };
    const charts = await Promise.all(grid.panels.map((p, i) => window.vegaEmbed(holders[i], chart(grid, p), options)));

    function show() {
      const frame = grid.frames[sliders.reduce((at, s) => at * s.values.length + s.input.valueAsNumber, 0)];
      for (const { input, shown, values } of sliders) {
        shown.textContent = values[input.valueAsNumber];
        input.setAttribute("aria-valuetext", shown.textContent);
      }
      readings.replaceChildren(
        ...Object.entries(frame.readings).map(([name, value]) => {
          const reading = element("span", "", `${name}: `);
          reading.append(element("strong", "", value));
          return reading;
        }),
      );
      charts.forEach(({ view }, i) => view.data("frame", rows(grid, [...grid.fixed, ...frame.lines], i)).resize().runAsync());
    }

    sliders.forEach(({ input }) => input.addEventListener("input", show));
    show();
    // Vega follows only the window, but the column also changes its width when a sidebar folds.
    // The signal holds the width without the axes, which the new width may equal by chance.
    const fit = ({ view }, i) => holders[i].clientWidth && view.signal("width", holders[i].clientWidth, { force: true }).runAsync();
    new ResizeObserver(() => charts.forEach(fit)).observe(panels);
    figure.classList.add("ht-moving");
  }

  for (const stored of document.querySelectorAll(".ht-frames")) explore(stored.closest("figure"));
})();
