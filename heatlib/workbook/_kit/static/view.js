// Draws a dashboard's frames and sends its events. At most one request is under way; newer input replaces
// older input that is still waiting, so a dragged slider never queues up stale redraws.
window.heatlib ??= {};
heatlib.views ??= new Map();

heatlib.loadPlotly ??= (address) => (heatlib.plotly ??= new Promise(async (loaded, failed) => {
  const src = await address();
  document.head.append(heatlib.element("script", { src, onload: () => loaded(window.Plotly), onerror: failed }));
}));

heatlib.mount ??= (root, frame) => heatlib.views.set(frame.id, new heatlib.View(root, frame));

heatlib.View ??= class {
  static CHUNK = 4 << 20; // well under the 10 MB at which Jupyter drops a message without a word

  constructor(root, frame) {
    const element = heatlib.element;
    this.root = root;
    this.waiting = new Map();
    this.underWay = null;
    this.nodes = new Map();
    this.inputs = element("div", { className: "hl-controls", role: "group", ariaLabel: "Inputs" });
    this.outputs = element("div", { className: "hl-outputs", role: "region", ariaLabel: "Results" });
    this.status = element("div", { className: "hl-status", role: "status" });
    root.className = "hl-dashboard tex2jax_ignore mathjax_ignore";
    root.append(this.inputs, this.outputs, this.status);
    root.addEventListener("click", (event) => {
      const action = event.target.closest("[data-action]")?.dataset.action;
      if (action) this.queue(action, true);
    });
    root.addEventListener("keydown", (event) => event.stopPropagation()); // JupyterLab takes letters as shortcuts
    this.show(frame);
  }

  connect(model) {
    this.model = model;
    model.on("change:frame", () => this.show(JSON.parse(model.get("frame"))));
    model.on("msg:custom", (message, buffers) => this.receive(message, buffers));
    this.root.dataset.live = "";
    this.flush();
  }

  queue(key, value, file) {
    this.waiting.delete(key);
    this.waiting.set(key, { value, file });
    this.flush();
  }

  async flush() {
    this.root.ariaBusy = String(Boolean(this.underWay || this.waiting.size));
    if (this.underWay || !this.waiting.size) return;
    this.say(this.model ? "Computing…" : "Starting…");
    if (!this.model) return;
    const batch = this.waiting;
    const request = `${Math.random()}`;
    this.waiting = new Map();
    this.underWay = { request, batch };
    for (const { file, value } of batch.values()) {
      try {
        for (let at = 0; file && at < file.size; at += heatlib.View.CHUNK) {
          const bytes = await file.slice(at, at + heatlib.View.CHUNK).arrayBuffer();
          await new Promise((taken) => { this.chunkTaken = taken; this.model.send({ type: "chunk", file: value.id }, undefined, [bytes]); });
          this.say(`Uploading… ${Math.round((100 * (at + bytes.byteLength)) / file.size)} %`);
        }
      } catch { /* Python sees that bytes are missing, and says so. */ }
    }
    this.model.send({ type: "events", request, events: [...batch].map(([key, { value }]) => [key, value]) });
  }

  say(text) {
    this.status.textContent = text;
    clearTimeout(this.silence);
    if (text) this.silence = setTimeout(() => { this.status.textContent = "No answer from Python. If this lasts, reload the page."; }, 30000);
  }

  receive(message, buffers) {
    if (message.type === "chunk") this.chunkTaken?.();
    if (message.type === "progress") this.say(message.text);
    if (message.type === "download" && message.request === this.underWay?.request) {
      const href = URL.createObjectURL(new Blob(buffers));
      heatlib.element("a", { href, download: message.name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    }
  }

  isWaiting(key) {
    return [key, `${key}#unit`].some((name) => this.waiting.has(name) || this.underWay?.batch.has(name));
  }

  async show(frame) {
    const answered = this.underWay?.request === frame.request;
    if (answered) this.underWay.batch = new Map();
    this.root.classList.toggle("hl-plain", !frame.controls.length);
    this.seen = new Set();
    this.drawing = [];
    this.arrange(this.inputs, frame.controls.map((spec) => this.control(spec)));
    this.arrange(this.outputs, frame.outputs.map((spec) => this.output(spec)));
    for (const [key, node] of this.nodes) {
      if (this.seen.has(key)) continue;
      if (node.plot) window.Plotly?.purge(node.plot);
      node.observer?.disconnect();
      this.nodes.delete(key);
    }
    if (frame.query !== null) heatlib.carry?.(frame.query);
    await Promise.allSettled(this.drawing.map((draw) => draw()));
    if (answered) this.underWay = null;
    if (!this.underWay) this.say("");
    this.root.dataset.frames = Number(this.root.dataset.frames ?? 0) + 1;
    this.flush();
  }

  // Moves only what is out of place, because moving a node takes the keyboard focus from it.
  arrange(parent, children) {
    for (const old of [...parent.children]) if (!children.includes(old)) old.remove();
    children.forEach((child, index) => parent.children[index] === child || parent.insertBefore(child, parent.children[index] ?? null));
  }

  node(spec, create) {
    const key = `${spec.kind}:${spec.key}`;
    this.seen.add(key);
    if (!this.nodes.has(key)) this.nodes.set(key, create());
    return this.nodes.get(key);
  }

  setHtml(node, html) {
    if (node.html !== html) node.innerHTML = node.html = html;
  }

  control(spec) {
    const element = heatlib.element;
    const row = this.node(spec, () => {
      const notes = element("div", { className: "hl-notes" });
      if (spec.kind === "group") {
        const [title, body] = [element("summary"), element("div", { className: "hl-group" })];
        return Object.assign(element("details", { open: spec.open }, title, notes, body), { heading: title, notes, body });
      }
      const made = element("div", { className: `hl-control hl-${spec.kind}-control` });
      made.dataset.key = spec.key;
      made.update = heatlib.controls[spec.kind](made, {
        send: (value, part) => this.queue(part ? `${spec.key}#${part}` : spec.key, value),
        waiting: () => this.isWaiting(spec.key),
        upload: (file, limit) => this.queue(spec.key, { id: `${Math.random()}`, name: file.name, size: file.size }, file.size <= limit ? file : null),
      });
      made.append((made.notes = notes));
      return made;
    });
    this.setHtml(row.notes, spec.notes);
    if (spec.kind === "group") {
      row.heading.textContent = spec.label;
      this.arrange(row.body, spec.controls.map((child) => this.control(child)));
      const faulty = Boolean(row.querySelector(".hl-finding.error"));
      if (faulty && !row.faulty) row.open = true;
      row.faulty = faulty;
    } else {
      row.update(spec, !this.isWaiting(spec.key));
      row.querySelector("input, select")?.setAttribute("aria-invalid", Boolean(row.notes.querySelector(".error")));
    }
    return row;
  }

  output(spec) {
    if (spec.kind === "chart") return this.chart(spec);
    const node = this.node(spec, () => heatlib.element("div", { className: `hl-output hl-${spec.kind}` }));
    const focused = node.contains(document.activeElement) && document.activeElement.dataset.action;
    this.setHtml(node, spec.html);
    if (focused) [...node.querySelectorAll("[data-action]")].find((button) => button.dataset.action === focused)?.focus();
    return node;
  }

  chart(spec) {
    const element = heatlib.element;
    const node = this.node(spec, () => {
      const [plot, heading] = [element("div", { className: "hl-plot" }), element("span")];
      const save = element("button", { type: "button", textContent: "Data (CSV)" });
      const observer = new ResizeObserver(() => {
        if (plot.data && plot.offsetWidth && Math.abs(plot.offsetWidth - plot.drawnWidth) > 1) window.Plotly.Plots.resize(plot);
        plot.drawnWidth = plot.offsetWidth;
      });
      observer.observe(plot);
      return Object.assign(element("figure", { className: "hl-chart" }, element("figcaption", {}, heading, save), plot), { plot, heading, save, observer });
    });
    node.heading.textContent = spec.title;
    node.save.dataset.action = spec.download;
    node.save.ariaLabel = `Download the data of: ${spec.title}`;
    node.classList.toggle("hl-half", spec.half);
    node.plot.style.height = `${spec.height}px`;
    if (node.figure !== spec.figure) {
      node.figure = spec.figure;
      this.drawing.push(async () => {
        const Plotly = await heatlib.plotly;
        const config = { displaylogo: false, typesetMath: false, showSendToCloud: false, modeBarButtonsToRemove: ["select2d", "lasso2d"] };
        node.plot.drawnWidth = node.plot.offsetWidth;
        await Plotly.react(node.plot, { ...JSON.parse(node.figure), config });
      });
    }
    return node;
  }
};
