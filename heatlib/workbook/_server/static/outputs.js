// Draws what the server left as data: dashboards at once, and figures when they come near or the page is at rest.

// What a view takes for anywidget's model. Without a `line` it is still, and answers only for the `tabs` it holds.
heatlib.Model = class {
  constructor(frame, { widget, tabs } = {}) {
    Object.assign(this, { widget, tabs, still: !widget, frame: JSON.stringify(frame), listeners: [] });
  }

  get() { return this.frame; }
  on(event, listener) { this.listeners.push([event, listener]); }
  emit(event, ...details) { for (const [name, listener] of this.listeners) if (name === event) listener(...details); }

  show(frame) {
    this.frame = frame;
    this.emit("change:frame");
  }

  send(message, _, buffers = []) {
    if (!this.still) return heatlib.line.send(this, message, buffers);
    const frame = message.events.map(([action]) => this.tabs[action]).findLast(Boolean) ?? JSON.parse(this.frame);
    queueMicrotask(() => this.show(JSON.stringify({ ...frame, request: message.request })));
  }

  attach(view) {
    this.view = view;
    this.connect();
  }

  connect() {
    if (!this.view || this.connected || !(this.still || heatlib.line?.isOpen)) return;
    this.connected = true;
    this.view.connect(this);
  }
};

// A figure of plotly's own among a dashboard's results.
heatlib.PlainFigure = class {
  node = heatlib.element("div", { className: "hl-own-figure" });

  show({ figure }) { this.figure = figure; }
  get isStale() { return this.drawn !== this.figure; }
  remove() { this.plotly?.purge(this.node); }

  async draw() {
    if (!this.isStale) return;
    const figure = JSON.parse((this.drawn = this.figure));
    const { width, height = 450, ...layout } = figure.layout;
    Object.assign(this.node.style, { height: `${height}px`, maxWidth: width ? `${width}px` : "" });
    this.plotly = await heatlib.plotlyFor(figure);
    await this.plotly.react(this.node, { ...figure, layout, config: heatlib.PlainFigure.CONFIG });
  }

  static CONFIG = { displaylogo: false, typesetMath: false, showSendToCloud: false, responsive: true };
};

(() => {
  const REST = 1500; // ms without input, after which figures that are out of sight are drawn, one by one
  const waiting = new Map();
  let lastInput = 0;
  let early = null;
  heatlib.models = [];

  function mount(place, frame) {
    document.body.classList.add("hl-started");
    return heatlib.mount(place.appendChild(document.createElement("div")), frame);
  }

  async function drawFigure(place, figure) {
    const Plotly = await heatlib.plotlyFor(figure);
    const { width, ...layout } = figure.layout ?? {};
    layout.height ??= parseFloat(place.style.minHeight);
    if (width) place.style.maxWidth = `${width}px`;
    const config = { ...heatlib.PlainFigure.CONFIG, ...figure.config };
    await Plotly.newPlot(place.appendChild(document.createElement("div")), { ...figure, layout, config });
  }

  function prepare(place) {
    const { figure, frame, early: isEarly, ...rest } = JSON.parse(place.firstElementChild.textContent);
    place.replaceChildren();
    if (figure) return () => drawFigure(place, figure);
    if (isEarly) return () => { early = { place, view: mount(place, frame) }; };
    const model = new heatlib.Model(frame, rest);
    if (!model.still) heatlib.models.push(model);
    return () => {
      if (frame.still) return mount(place, frame);
      if (!early || model.still) return model.attach(mount(place, JSON.parse(model.frame)));
      // The kernel's first frame goes to the view that the kept one made, with whatever was typed into it meanwhile.
      const { view } = early;
      early = null;
      place.remove();
      view.show(frame);
      model.attach(view);
    };
  }

  async function drawNow(place) {
    const draw = waiting.get(place);
    if (!waiting.delete(place) || !place.isConnected) return;
    near.unobserve(place);
    await draw();
    place.removeAttribute("data-undrawn");
  }

  const near = new IntersectionObserver((seen) => {
    for (const { isIntersecting, target } of seen) if (isIntersecting) drawNow(target);
  }, { rootMargin: "400px" });

  heatlib.draw = () => {
    for (const script of document.querySelectorAll("[data-undrawn] > script")) {
      const place = script.parentElement;
      waiting.set(place, prepare(place));
      if (place.matches(".hl-lazy:not(.hl-top *)")) near.observe(place);
      else drawNow(place);
    }
  };

  heatlib.drawAll = () => Promise.all([...waiting.keys()].map(drawNow));

  // A fragment made this way runs its scripts, which an exercise needs.
  heatlib.insert = (parent, html) => parent.append(document.createRange().createContextualFragment(html));

  // What the kernel showed for the lesson's last cell.
  heatlib.top = (html) => {
    const top = document.getElementById("dashboard");
    heatlib.insert(top, html);
    heatlib.draw();
    early?.place.remove(); // it was not followed by a live one, and must not pass for a result
    early = null;
    const preview = top.querySelector(".hl-preview");
    if (!top.querySelector(".hl-widget")) return preview?.remove();
    new MutationObserver((_, watch) => {
      if (!top.querySelector(".jupyter-widgets")) return;
      watch.disconnect();
      preview?.remove();
    }).observe(top, { childList: true, subtree: true });
  };

  for (const type of ["input", "change", "pointerdown", "keydown"]) addEventListener(type, () => { lastInput = performance.now(); }, true);
  addEventListener("beforeprint", heatlib.drawAll);
  (async function drawAtRest() {
    const [next] = waiting.keys();
    const resting = performance.now() - lastInput > REST && !document.querySelector('[aria-busy="true"]');
    try {
      if (next && resting) await drawNow(next);
    } finally {
      setTimeout(drawAtRest, next && resting ? 150 : REST);
    }
  })();
})();
