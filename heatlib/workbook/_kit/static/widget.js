// The anywidget entry point. On a served page the view is already drawn, and only needs its line to Python.
export default {
  render({ model, el }) {
    heatlib.loadPlotly(() => new Promise((fetched) => {
      model.on("msg:custom", (message, buffers) => {
        if (message.type === "plotly") fetched(URL.createObjectURL(new Blob(buffers, { type: "text/javascript;charset=utf-8" })));
      });
      model.send({ type: "plotly" });
    }));
    const frame = JSON.parse(model.get("frame"));
    (heatlib.views.get(frame.id) ?? new heatlib.View(el, frame)).connect(model);
  },
};
