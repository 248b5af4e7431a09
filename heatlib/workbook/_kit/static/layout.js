// Where a dashboard's parts stand. Only the page scrolls. Beside each other, the shorter of the two columns stays in
// sight; on a phone the inputs follow the results, under a headline that stays, and a button leaps between the two.
window.heatlib ??= {};

// A table that is too wide, or squeezed into tall rows, is first set tighter. Failing that, each row becomes a card.
heatlib.fitTables ??= (parent, width = parent.clientWidth) => {
  for (const table of parent.querySelectorAll("table.hl-table")) {
    if (table.fitted === width || !table.offsetWidth) continue;
    table.fitted = width;
    table.style.setProperty("--hl-columns", table.rows[0]?.cells.length);
    table.classList.remove("hl-tight", "hl-cards");
    const rowHeight = () => (table.tBodies[0]?.offsetHeight ?? 0) / (table.rows.length - 1 || 1);
    const room = table.parentElement.clientWidth;
    const cramped = (tallest) => table.offsetWidth > room + 1 || (room < 760 && rowHeight() > tallest);
    if (!cramped(36)) continue;
    table.classList.add("hl-tight");
    if (!cramped(60)) continue;
    table.classList.add("hl-cards");
    const headings = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
    for (const cell of table.querySelectorAll("td")) cell.dataset.heading = headings[cell.cellIndex];
  }
};

heatlib.Layout ??= class {
  constructor(root) {
    const element = heatlib.element;
    this.root = root;
    this.said = "";
    this.inputs = element("div", { className: "hl-controls", role: "group", ariaLabel: "Inputs" });
    this.outputs = element("div", { className: "hl-outputs", role: "group", ariaLabel: "Results" });
    this.status = element("div", { className: "hl-status", role: "status" });
    this.leap = element("button", { type: "button", className: "hl-leap", textContent: "Inputs ↓", onclick: () => this.jump() });
    root.className = "hl-dashboard tex2jax_ignore mathjax_ignore";
    root.append(element("div", { className: "hl-columns" }, this.status, this.inputs, this.outputs, this.leap));
    const observer = new ResizeObserver(() => requestAnimationFrame(() => this.fit()));
    for (const node of [root, this.inputs, this.outputs]) observer.observe(node);
    addEventListener("resize", () => this.fit());
    // With both in sight there is nowhere to leap to.
    const showLeap = () => this.leap.classList.toggle("hl-idle", Boolean(this.atInputs) && root.getBoundingClientRect().top > -200);
    addEventListener("scroll", showLeap, { passive: true });
    new IntersectionObserver((entries) => {
      this.atInputs = entries.at(-1).isIntersecting;
      this.leap.textContent = this.atInputs ? "Results ↑" : "Inputs ↓";
      showLeap();
    }, { rootMargin: "0px 0px -30px 0px" }).observe(this.inputs);
  }

  fit() {
    heatlib.fitTables(this.outputs, this.root.clientWidth);
    if (this.frozen) this.freeze();
    const [tabs, headline] = [".hl-tabs", ".hl-tabs + .hl-metrics, .hl-metrics:first-child"].map((part) => this.outputs.querySelector(part));
    const heights = { tabs: tabs?.offsetHeight ?? 0, headline: headline?.offsetHeight ?? 0 };
    // A column taller than the window sticks by its foot, so that all of it can be reached.
    const tops = [this.inputs, this.outputs].map((column) => `${Math.min(0, innerHeight - column.offsetHeight)}px`);
    [this.inputs.style.top, this.outputs.style.top] = tops;
    this.root.classList.toggle("hl-tall-headline", heights.headline > 0.3 * innerHeight);
    for (const [part, height] of Object.entries(heights)) this.root.style.setProperty(`--hl-${part}`, `${height}px`);
  }

  // Only a slow answer dims the results. No style hangs on aria-busy, which would restyle every control twice a redraw.
  setBusy(busy) {
    this.root.ariaBusy = String(busy);
    if (busy) this.slow ??= setTimeout(() => { this.root.classList.add("hl-slow"); this.say(this.said); }, 400);
    else this.freshen();
  }

  // What a quick answer would only flash is not written at all.
  say(text) {
    this.said = text;
    if (this.status.textContent !== text && (!text || this.root.matches(".hl-slow"))) this.status.textContent = text;
  }

  freshen() {
    clearTimeout(this.slow);
    this.slow = null;
    this.root.classList.remove("hl-slow");
  }

  pair() {
    const height = (chart) => chart.style.getPropertyValue("--hl-height");
    const halves = [...this.outputs.querySelectorAll(":scope > .hl-half")];
    for (const chart of this.outputs.querySelectorAll(":scope > .hl-chart:not(.hl-half)")) chart.style.removeProperty("--hl-row");
    while (halves.length) {
      const row = halves.splice(0, halves[0].nextElementSibling === halves[1] ? 2 : 1);
      for (const chart of row) chart.style.setProperty("--hl-row", Math.max(...row.map(height)));
    }
  }

  // With no Python behind the page, the inputs only show their values.
  freeze() {
    this.frozen = true;
    for (const control of this.inputs.querySelectorAll("input, select, textarea, button")) control.disabled = true;
  }

  jump() {
    (this.atInputs ? this.root : this.inputs).scrollIntoView({ block: "start" });
  }

  toTop() {
    if (this.root.getBoundingClientRect().top < 0) this.root.scrollIntoView({ block: "start" });
  }
};
