// A chart on a page: its title, buttons, plot, key and caption. Plotly draws the plot, and labels.js its words.
window.heatlib ??= {};

heatlib.loadPlotly ??= (address) => (heatlib.plotly ??= new Promise(async (loaded, failed) => {
  const src = await address();
  document.head.append(heatlib.element("script", { src, onload: () => loaded(window.Plotly), onerror: failed }));
}));

// JupyterLab has no address for plotly.js, so the first widget fetches it from its kernel.
heatlib.loadPlotlyThrough ??= (model) => heatlib.loadPlotly(() => new Promise((fetched) => {
  model.on("msg:custom", (message, buffers) => {
    if (message.type === "plotly") fetched(URL.createObjectURL(new Blob(buffers, { type: "text/javascript;charset=utf-8" })));
  });
  model.send({ type: "plotly" });
}));

// A chart in a lesson's text. It costs nothing until the reader comes near it.
heatlib.lone ??= (parent, spec) => {
  const figure = new heatlib.Figure();
  figure.show(spec);
  figure.node.classList.add("hl-lone", "tex2jax_ignore", "mathjax_ignore");
  parent.append(figure.node);
  const watcher = new IntersectionObserver((seen) => {
    if (!seen.some((entry) => entry.isIntersecting)) return;
    watcher.disconnect();
    figure.draw();
  }, { rootMargin: "150px" });
  watcher.observe(figure.node);
  addEventListener("beforeprint", () => figure.draw());
};

heatlib.Figure ??= class {
  // `act(action, value)` sends an event to Python, where there is one.
  constructor(act) {
    const element = heatlib.element;
    this.act = act;
    this.plot = element("div", { className: "hl-plot", role: "img" });
    this.overlay = heatlib.svg("svg", { class: "hl-labels", "aria-hidden": "true" });
    this.heading = element("span", { className: "hl-title" });
    this.about = element("button", { type: "button", textContent: "?" });
    this.key = element("div", { className: "hl-key" });
    this.caption = element("figcaption");
    this.buttons = ["svg", "png", "csv"].map((kind) => element("button", { type: "button", textContent: kind.toUpperCase(), onclick: () => this.save(kind) }));
    const bar = element("div", { className: "hl-chart-bar" }, this.heading, this.about, ...this.buttons);
    this.area = element("div", { className: "hl-chart-area" }, this.plot, this.overlay);
    this.node = element("figure", { className: "hl-chart" }, bar, this.area, this.key, this.caption);
    this.observer = new ResizeObserver(() => this.wanted && this.draw());
    this.observer.observe(this.area);
  }

  show(spec) {
    if (spec.title !== this.spec?.title) {
      this.heading.textContent = spec.title;
      this.about.ariaLabel = `What the axes mean: ${spec.title}`;
      for (const button of this.buttons) button.ariaLabel = `Save as ${button.textContent}: ${spec.title}`;
      this.buttons[2].ariaLabel = `Download the data of: ${spec.title}`;
      this.plot.ariaLabel = `Chart: ${spec.title}`;
    }
    if (spec.caption !== this.spec?.caption) this.caption.textContent = spec.caption;
    this.about.dataset.help = this.about.ariaDescription = [...new Set(Object.values(spec.help).flatMap((text) => text.split("\n")))].join("\n");
    this.about.hidden = !this.about.dataset.help;
    this.node.classList.toggle("hl-half", Boolean(spec.half));
    this.node.classList.toggle("hl-clickable", Boolean(spec.click));
    this.node.classList.toggle("hl-flat", spec.rows > 0);
    this.node.style.setProperty("--hl-rows", spec.rows);
    this.node.style.setProperty("--hl-height", spec.height);
    this.spec = spec;
  }

  get isStale() {
    return this.drawn?.figure !== this.spec.figure;
  }

  // Draws if the figure or the room for it has changed.
  async draw() {
    this.wanted = true; // in a closed tab of a box there is no room yet
    const Plotly = await heatlib.plotly;
    const [width, height] = [this.area.clientWidth, this.area.clientHeight];
    const { figure, click } = this.spec;
    if (!width || (this.drawn?.figure === figure && this.drawn.width === width && this.drawn.height === height)) return;
    const first = !this.drawn;
    const { data, layout, marks } = JSON.parse(figure);
    const before = this.drawn?.width === width && this.drawn.height === height && this.drawn;
    this.drawn = { figure, width, height, ...this.backdrop(data, layout) };
    this.marks = marks;
    // On a touch screen a drag scrolls the page.
    const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
    this.fit(data, Object.assign(layout, { width, height, dragmode, hoverdistance: click ? 60 : 20 }));
    // Plotly draws everything again when a margin moves, so between like charts the margins only grow.
    this.drawn.axes = JSON.stringify(Object.values(layout).map((axis) => [axis?.title, axis?.type, axis?.type === "category" && axis.ticktext]));
    const { l, r, t, b } = (before?.axes === this.drawn.axes && this.plot._fullLayout?._size) || layout.margin;
    layout.margin = { l, r, t, b };
    if (this.drawn.backdrop && this.drawn.backdrop === before?.backdrop) {
      const traces = data.flatMap(({ type }, n) => (type === "scatter" ? [n] : []));
      const still = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
      const { calcdata } = this.plot;
      const moved = Plotly.animate(this.plot, { traces, data: traces.map((n) => ({ x: data[n].x, y: data[n].y })) }, still).catch(() => {});
      // Plotly mostly moves them at once, but says so only frames later, and the labels would lag.
      if (this.plot.calcdata === calcdata) await moved;
    } else await Plotly.react(this.plot, { data, layout, config: { displayModeBar: false, typesetMath: false } });
    if (!this.plot._fullLayout) return; // removed meanwhile
    this.label();
    if (!first) return;
    this.plot.on("plotly_relayout", () => this.label()); // a zoom
    this.plot.on("plotly_click", ({ points: [point] }) => point && this.spec.click && this.act(this.spec.click, [point.x, point.y, point.fullData.yaxis]));
  }

  // Axes and maps are slow to paint. Between fixed axes, points and curves can move while all else stays.
  backdrop(data, layout) {
    const fixed = Object.entries(layout).every(([name, axis]) => !/^[xy]axis/.test(name) || axis.range);
    const bare = ({ type, fill, error_x, error_y }) => type === "scatter" && !(fill || error_x || error_y);
    if (!fixed || !(data.some(({ z }) => z) || data.every(bare))) return {};
    return { backdrop: JSON.stringify([layout, data.map((trace) => (trace.type === "scatter" ? { ...trace, x: 0, y: 0 } : trace))]) };
  }

  // Folds the words on the axes that are too long for the room.
  fit(data, layout) {
    const fold = (text, width) => heatlib.labels.wrap(text, width).join("<br>");
    for (const [name, axis] of Object.entries(layout).filter(([name]) => /^[xy]axis/.test(name))) {
      const length = name === "xaxis" ? (layout.yaxis.type === "category" ? layout.width * 0.55 : layout.width - 70) : (layout.height - 40) * (axis.domain[1] - axis.domain[0]);
      axis.title.text = fold(axis.title.text, length * 0.85);
      axis.ticklabeloverflow = "allow"; // else plotly measures every label, to hide what its margins already hold
      const own = data.filter((trace) => name === "xaxis" || trace.yaxis === name.replace("axis", ""));
      const names = [...new Set(own.flatMap((trace) => (Array.isArray(trace[name[0]]) ? trace[name[0]] : [])))];
      if (name === "xaxis" && axis.type === "log" && axis.tickvals) this.thin(axis, length);
      if (!names.length || names.length > 60 || names.every((text) => /^[\d\-T:. ]+$/.test(text))) continue;
      const pitch = length / names.length;
      const turned = name === "xaxis" && pitch - 8 < Math.max(...names.flatMap((text) => text.split(" ")).map(heatlib.labels.measure));
      const most = name === "xaxis" && !turned ? 4 : Math.max(1, Math.floor(pitch / 14));
      const room = turned ? 110 : name === "xaxis" ? pitch - 8 : layout.width * (most > 1 ? 0.42 : 0.58);
      const short = (lines) => lines.slice(0, most).join("<br>") + (lines.length > most ? "…" : "");
      const ticktext = names.map((text) => short(heatlib.labels.wrap(text, room)));
      Object.assign(axis, { tickvals: names, ticktext, tickangle: turned ? -90 : 0 });
    }
  }

  // Keeps only the powers of ten of a crowded log axis. Its ticks run about a decade past each end.
  thin(axis, length) {
    const powers = axis.tickvals.map(Math.log10);
    const decades = axis.range ? Math.abs(axis.range[1] - axis.range[0]) : powers.at(-1) - powers[0] - 2;
    if (decades < 2 || length / decades > 105) return;
    const whole = (_, n) => Math.abs(powers[n] - Math.round(powers[n])) < 1e-6;
    Object.assign(axis, { tickvals: axis.tickvals.filter(whole), ticktext: axis.ticktext.filter(whole) });
  }

  label() {
    const { labels, keyed } = heatlib.labels.arrange(this.plot, this.marks);
    this.overlay.replaceChildren(...labels);
    this.keyed = keyed;
    const picture = (mark) => heatlib.svg("svg", { width: 16, height: 14, "aria-hidden": "true" }, heatlib.labels.sample(mark));
    this.key.replaceChildren(...keyed.map((mark) => heatlib.element("span", {}, picture(mark), mark.name)));
    this.plot.ariaDescription = this.marks.filter((mark) => mark.labelled).map((mark) => mark.name).join("; ");
    for (const title of this.plot.querySelectorAll(".infolayer text[class*=title]")) {
      const help = this.spec.help[title.dataset.unformatted?.replaceAll("<br>", " ")];
      if (help) title.dataset.help = help;
      else delete title.dataset.help;
    }
  }

  save(kind) {
    if (kind !== "csv" || !this.act?.(this.spec.download, true)) heatlib.save(this, kind);
  }

  remove() {
    this.observer.disconnect();
    window.Plotly?.purge(this.plot);
  }
};
