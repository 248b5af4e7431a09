// Draws a dashboard's frames and sends its events. At most one request is under way; newer input replaces
// older input that is still waiting, so a dragged slider never queues up stale redraws.
window.heatlib ??= {};
heatlib.views ??= new Map();

heatlib.mount ??= (root, frame) => {
  // A still frame is a chart in a lesson's text, which has no use for a line to Python.
  if (frame.still) heatlib.lone(root, frame.outputs[0]);
  const view = frame.still ? { connect() {}, show() {} } : new heatlib.View(root, frame);
  heatlib.views.set(frame.id, view);
  return view;
};

heatlib.View ??= class {
  static CHUNK = 4 << 20; // well under the 10 MB at which Jupyter drops a message without a word

  constructor(root, frame) {
    this.root = root;
    this.waiting = new Map();
    this.underWay = null;
    this.nodes = new Map();
    this.unseen = [];
    this.layout = new heatlib.Layout(root);
    root.addEventListener("click", (event) => {
      const action = event.target.closest("[data-action]")?.dataset.action;
      if (action) this.queue(action, true);
      if (action?.startsWith("tab:")) this.layout.toTop();
    });
    root.addEventListener("keydown", (event) => event.stopPropagation()); // JupyterLab takes letters as shortcuts
    this.show(frame);
  }

  connect(model) {
    this.model = model;
    model.on("change:frame", () => this.show(JSON.parse(model.get("frame"))));
    model.on("msg:custom", (message, buffers) => this.receive(message, buffers));
    this.root.dataset[model.still ? "still" : "live"] = "";
    if (model.still) this.layout.freeze();
    this.flush();
  }

  queue(key, value, file) {
    this.waiting.delete(key);
    this.waiting.set(key, { value, file });
    this.flush();
  }

  async flush() {
    this.layout.setBusy(Boolean(this.underWay || this.waiting.size || this.unseen.length));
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
    this.layout.say(text);
    clearTimeout(this.silence);
    if (text) this.silence = setTimeout(() => this.layout.say("No answer from Python. If this lasts, reload the page."), 30000);
  }

  receive(message, buffers) {
    if (message.type === "chunk") this.chunkTaken?.();
    if (message.type === "progress") this.say(message.text);
    if (message.type === "download" && message.request === this.underWay?.request) heatlib.download(message.name, buffers);
  }

  isWaiting(key) {
    return [key, `${key}#unit`].some((name) => this.waiting.has(name) || this.underWay?.batch.has(name));
  }

  async show(frame) {
    const answered = this.underWay?.request === frame.request;
    if (answered) this.underWay.batch = new Map();
    this.root.classList.toggle("hl-plain", !frame.controls.length);
    this.seen = new Set();
    this.figures = [];
    const { inputs, outputs } = this.layout;
    this.arrange(inputs, frame.controls.map((spec) => this.control(spec)));
    this.arrange(outputs, frame.outputs.map((spec) => this.output(spec)));
    for (const [key, node] of this.nodes) {
      if (this.seen.has(key)) continue;
      node.figure?.remove();
      this.nodes.delete(key);
    }
    this.layout.pair();
    this.layout.fit();
    if (frame.query !== null) heatlib.carry?.(frame.query, frame.carried);
    // Charts that are out of sight wait until the user's hand rests.
    const draw = (figures) => Promise.all(figures.map((figure) => figure.draw().catch(console.error)));
    const inSight = ({ node }) => node.getBoundingClientRect().top < innerHeight && node.getBoundingClientRect().bottom > 0;
    const unseen = (this.unseen = this.figures.filter((figure) => !inSight(figure) && figure.isStale));
    await draw(this.figures.filter((figure) => !unseen.includes(figure)));
    if (unseen.length) {
      setTimeout(async () => {
        if (this.unseen !== unseen || (this.underWay && !unseen.some(inSight))) return; // a newer frame sees to them
        await draw(unseen);
        unseen.length = 0;
        this.flush();
      }, 100);
    }
    if (answered) this.underWay = null;
    if (!this.underWay) this.say("");
    this.layout.freshen();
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
    if (node.html === html) return;
    const open = node.querySelector("details")?.open;
    node.innerHTML = node.html = html;
    if (open) node.querySelector("details")?.setAttribute("open", "");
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
        send: (value, part) => {
          made.signature = null; // Python may answer with the old value, which must then be shown again
          this.queue(part ? `${spec.key}#${part}` : spec.key, value);
        },
        waiting: () => this.isWaiting(spec.key),
        upload: (file, limit) => this.queue(spec.key, { id: `${Math.random()}`, name: file.name, size: file.size }, file.size <= limit ? file : null),
      });
      made.append((made.notes = notes));
      return made;
    });
    this.setHtml(row.notes, spec.notes);
    if (row.hidden !== Boolean(spec.hidden)) row.hidden = Boolean(spec.hidden);
    if (spec.kind === "group") {
      if (row.heading.textContent !== spec.label) row.heading.textContent = spec.label;
      this.arrange(row.body, spec.controls.map((child) => this.control(child)));
      const faulty = Boolean(row.querySelector(".hl-finding.error"));
      if (faulty && !row.faulty) row.open = true;
      row.faulty = faulty;
      return row;
    }
    // Most controls are as they were, and touching them would have the browser lay the column out again.
    const settled = !this.isWaiting(spec.key);
    const signature = settled && JSON.stringify(spec);
    if (settled && signature === row.signature) return row;
    row.signature = signature;
    row.update(spec, settled);
    if (spec.help) row.dataset.help = spec.help;
    for (const input of row.querySelectorAll("input, select, textarea, button")) input.ariaDescription = spec.help || null;
    row.querySelector("input, select, textarea")?.setAttribute("aria-invalid", Boolean(row.notes.querySelector(".error")));
    return row;
  }

  output(spec) {
    if (spec.kind === "chart" || spec.kind === "figure") return this.chart(spec);
    const node = this.node(spec, () => heatlib.element("div", { className: `hl-output hl-${spec.kind}` }));
    const focused = node.contains(document.activeElement) && document.activeElement.dataset.action;
    this.setHtml(node, spec.html);
    if (focused) [...node.querySelectorAll("[data-action]")].find((button) => button.dataset.action === focused)?.focus();
    return node;
  }

  chart(spec) {
    const { figure } = this.node(spec, () => ({
      figure: spec.kind === "figure" ? new heatlib.PlainFigure() : new heatlib.Figure((action, value) => {
        if (!this.model?.still) this.queue(action, value);
        return !this.model?.still;
      }),
    }));
    figure.show(spec);
    this.figures.push(figure);
    return figure.node;
  }
};
