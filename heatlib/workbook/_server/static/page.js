// What only a served page does: carry the station and the units from one lesson to the next.
heatlib.carry = (query) => history.replaceState(null, "", location.pathname + (query ? `?${query}` : "") + location.hash);

for (const type of ["click", "auxclick", "contextmenu"]) {
  document.addEventListener(type, (event) => {
    const link = event.target.closest?.("a[href]");
    if (link?.origin === location.origin && link.pathname.endsWith(".ipynb")) link.search = location.search;
  }, true);
}

// A page restored from the browser's history has lost its kernel.
addEventListener("pageshow", (event) => event.persisted && location.reload());

// Voila's front end calls these while it starts.
window.display_cells = window.update_loading_text = window.voila_heartbeat = () => {};
