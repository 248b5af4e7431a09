// The page around the dashboards: its address, its links, and the lesson's outputs.
(() => {
  const isInput = ([name]) => name.startsWith("widget.");
  const inAddress = () => [...new URLSearchParams(wanted ?? location.search)];
  const script = (src) => new Promise((onload, onerror) => document.head.append(heatlib.element("script", { src, onload, onerror })));
  let carried = null;
  let wanted = null;
  let sliding = false;
  let resting = null;

  // A change of address costs the browser as much as a chart does, and Safari refuses more than 100 in 10 s. So under a
  // slider it waits until the hand rests, or turns to something else.
  function setAddress(query) {
    wanted = query;
    clearTimeout(resting);
    if (sliding) resting = setTimeout(writeAddress, 300);
    else writeAddress();
  }

  function writeAddress() {
    if (wanted === null) return;
    try {
      if (wanted !== location.search.slice(1)) history.replaceState(null, "", location.pathname + (wanted ? `?${wanted}` : "") + location.hash);
      wanted = null;
    } catch {
      resting = setTimeout(writeAddress, 2000);
    }
  }

  addEventListener("input", ({ target }) => { sliding = target.type === "range"; }, true);
  for (const type of ["pointerup", "keyup", "blur"]) addEventListener(type, () => { sliding = false; writeAddress(); }, true);

  heatlib.begin = ({ flat, traces, whole, draws, still }) => {
    if (draws) heatlib.loadPlotly(() => flat);
    // The whole of plotly.js comes only for a figure that the small bundle cannot draw.
    let all = null;
    const loadAll = async (small) => {
      if (heatlib.wholePlotly) return heatlib.wholePlotly;
      await script(whole);
      const loaded = window.Plotly;
      window.Plotly = small;
      return loaded;
    };
    heatlib.plotlyFor = ({ data = [] }) => (data.every(({ type = "scatter" }) => traces.includes(type)) ? heatlib.plotly : (all ??= heatlib.plotly.then(loadAll)));
    if (still) return;
    setAddress(location.search.slice(1).split("&").filter((part) => !part.startsWith("token=")).join("&"));
    heatlib.firstQuery = location.search;
    heatlib.notebook = location.pathname.replace("/voila/render/", "");

    // `query` holds every control of this page, and `shared` the station and the units, which follow its links.
    heatlib.carry = (query, shared = query) => {
      carried = shared;
      setAddress([query, new URLSearchParams(inAddress().filter(isInput))].map(String).filter(Boolean).join("&"));
    };
    for (const type of ["click", "auxclick", "contextmenu"]) {
      document.addEventListener(type, ({ target }) => {
        const link = target.closest?.("a[href]");
        if (link?.origin !== location.origin || !link.pathname.endsWith(".ipynb") || link.getAttribute("href").startsWith("#")) return;
        link.ownQuery ??= link.search; // a link to a case says all itself
        link.search = link.ownQuery || (carried ?? `${new URLSearchParams(inAddress().filter((pair) => !isInput(pair)))}`);
      }, true);
    }
    // A page restored from the browser's history has lost its kernel.
    addEventListener("pageshow", (event) => event.persisted && location.reload());
  };

  heatlib.keepInput = (number, value) => {
    const query = new URLSearchParams(inAddress());
    query.set(`widget.${number}`, JSON.stringify(value));
    setAddress(`${query}`);
  };

  heatlib.connect = (session) => {
    heatlib.line = new heatlib.Line(session);
    if (session.heavy) heatlib.tendWidgets();
  };

  heatlib.announce = (text) => {
    document.querySelector(".hl-banner")?.remove();
    if (text) document.body.append(heatlib.element("p", { className: "hl-banner", role: "alert", textContent: text }));
  };

  heatlib.retry = (seconds) => setTimeout(() => location.reload(), 1000 * seconds * (0.5 + Math.random()));

  // Nothing else is fetched or drawn until the dashboard has had its turn.
  const afterDashboard = () => new Promise((go) => {
    const check = () => (document.querySelector(".hl-dashboard:not(.hl-plain):not([data-frames])") ? setTimeout(check, 100) : setTimeout(go, 200));
    check();
  });

  heatlib.fill = async (digest) => {
    await afterDashboard();
    const ask = (again) => fetch(`/heatlib/outputs/${heatlib.notebook}?digest=${digest}&again=${again ? 1 : ""}`)
      .then((reply) => (reply.status === 404 ? { changed: true } : reply.json()))
      .catch(() => ({ failed: true }));
    let answer = await ask(false);
    while (answer.running || answer.failed) {
      await new Promise((later) => setTimeout(later, answer.failed ? 10000 : 1000));
      answer = await ask(answer.running);
    }
    for (const place of document.querySelectorAll(".hl-awaited")) {
      place.className = "hl-results";
      heatlib.insert(place, answer.changed ? '<p class="hl-failure">The lesson has been edited. Reload the page.</p>' : answer.cells[place.dataset.cell]);
    }
    heatlib.draw();
    reachable();
  };

  // Tables and equations are set tighter to fit. What still scrolls sideways must take the keyboard's focus.
  function reachable() {
    for (const shown of document.querySelectorAll(".hl-shown")) heatlib.fitTables?.(shown);
    for (const equation of document.querySelectorAll(".hl-equation")) {
      equation.style.fontSize = "";
      const fits = equation.clientWidth / equation.scrollWidth;
      if (fits < 1) equation.style.fontSize = `${Math.max(0.65, 0.97 * fits)}em`;
    }
    for (const box of document.querySelectorAll(".hl-wide, .hl-equation")) {
      if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
      else box.removeAttribute("tabindex");
    }
  }

  heatlib.end = async () => {
    heatlib.draw();
    document.body.classList.add("hl-complete");
    await afterDashboard();
    document.body.classList.add("hl-typeset");
    reachable();
    document.fonts.ready.then(reachable);
    addEventListener("resize", reachable);
  };

  document.addEventListener("click", ({ target }) => {
    if (target.matches(".hl-menu")) target.ariaExpanded = String(target.ariaExpanded !== "true");
  });
})();
