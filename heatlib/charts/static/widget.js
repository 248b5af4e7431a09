// The anywidget entry point of a chart that ends a cell in JupyterLab.
export default {
  render({ model, el }) {
    heatlib.loadPlotlyThrough(model);
    heatlib.lone(el, model.get("spec"));
  },
};
