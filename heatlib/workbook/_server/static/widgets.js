// What ordinary ipywidgets need on a served page, beside Voila's own front end.
heatlib.tendWidgets = () => {
  // Voila's front end calls these while it starts.
  window.display_cells = window.update_loading_text = window.voila_heartbeat = () => {};

  // Widgets come and go without an event, so the page looks twice a second.
  setInterval(() => {
    for (const handle of document.querySelectorAll(".widget-slider .noUi-handle:not([aria-label])")) {
      handle.ariaLabel = handle.closest(".widget-slider").querySelector(".widget-label")?.textContent || "Slider";
    }
    // A FigureWidget drawn before it has a place stays 700 px wide, and it ignores the window.
    for (const plot of document.querySelectorAll(".hl-widget .js-plotly-plot:not(.hl-plot)")) {
      const room = Math.min(plot.clientWidth, plot.parentElement.clientWidth);
      if (!room || plot.room === room || !plot._fullLayout || plot.layout.width) continue;
      plot.room = room;
      if (Math.abs(plot._fullLayout.width - room) > 8) heatlib.wholePlotly?.Plots.resize(plot);
    }
  }, 500);
};
