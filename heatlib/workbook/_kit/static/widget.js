// The anywidget entry point. On a served page the view is already drawn, and only needs its line to Python.
export default {
  render({ model, el }) {
    heatlib.loadPlotlyThrough(model);
    const frame = JSON.parse(model.get("frame"));
    (heatlib.views.get(frame.id) ?? new heatlib.View(el.appendChild(heatlib.element("div")), frame)).connect(model);
  },
};
