// Saves a chart as it is seen, with its title, labels and key. None of this needs Python.
window.heatlib ??= {};

heatlib.download = (name, parts, type = "") => {
  const href = URL.createObjectURL(new Blob(parts, { type }));
  heatlib.element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
};

heatlib.save ??= (() => {
  const { svg, labels } = heatlib;
  const text = (x, y, words, font) => svg("text", { x, y, fill: "#1f2933", style: `font: ${font}` }, words);

  async function picture(figure) {
    const { width, height } = figure.plot._fullLayout;
    const address = await window.Plotly.toImage(figure.plot, { format: "svg", width, height });
    const drawn = new DOMParser().parseFromString(decodeURIComponent(address.slice(address.indexOf(",") + 1)), "image/svg+xml");
    const title = labels.wrap(figure.spec.title, (width - 20) * 0.78).map((line, n) => text(10, 20 + 18 * n, line, "600 14px system-ui, sans-serif"));
    const top = 12 + 18 * title.length;
    const body = svg("g", { transform: `translate(0 ${top})` }, drawn.documentElement, ...figure.overlay.cloneNode(true).children);
    let [x, y] = [width, height - 16];
    for (const mark of figure.keyed) {
      const lines = labels.wrap(mark.name, width - 50);
      const length = labels.measure(mark.name) + 36;
      if (x + length > width) [x, y] = [10, y + 18];
      const words = lines.map((line, n) => text(20, 11 + 18 * n, line, labels.FONT));
      body.append(svg("g", { transform: `translate(${x} ${y})` }, labels.sample(mark), ...words));
      [x, y] = [x + length, y + 18 * (lines.length - 1)];
    }
    const size = { width, height: top + y + 22 };
    const whole = svg("svg", { ...size, viewBox: `0 0 ${size.width} ${size.height}` }, svg("rect", { ...size, fill: "#fff" }), ...title, body);
    return { ...size, source: new XMLSerializer().serializeToString(whole) };
  }

  async function png(figure) {
    const { width, height, source } = await picture(figure);
    const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(source)}` });
    await image.decode();
    const scale = Math.max(2, 1800 / width);
    const canvas = heatlib.element("canvas", { width: width * scale, height: height * scale });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    return new Promise((made) => canvas.toBlob(made));
  }

  function csv({ plot, marks }) {
    const plain = (words) => new DOMParser().parseFromString(words, "text/html").body.textContent.replace(/\s+/g, " ");
    const heading = (axis) => plain((plot.layout[axis].title?.text ?? "").replaceAll("<br>", " "));
    const maps = marks.filter(({ kind }) => kind === "heatmap" || kind === "contour");
    const rows = [["Series", heading("xaxis"), heading("yaxis"), ...maps.slice(-1).map(({ name }) => name)]];
    for (const { x = [], y, z, yaxis, index, error_x, error_y } of plot._fullData) {
      const own = marks.find((mark) => mark.trace === index)?.name ?? plain(plot.data[index].name);
      const name = yaxis === "y" ? own : `${own} (${heading(yaxis.replace("y", "yaxis"))})`;
      if (z) z.forEach((row, j) => row.forEach((value, i) => rows.push([name, x[i], y[j], value])));
      else x.forEach((value, i) => rows.push([name, value, y[i]]));
      error_x?.array?.forEach((value, i) => rows.push([`${name} ± in x`, value, y[i]]));
      error_y?.array?.forEach((value, i) => rows.push([`${name} ±`, x[i], value]));
    }
    // A leading apostrophe keeps a spreadsheet from taking text for a formula.
    const cell = (value) => (typeof value === "string" ? `"${value.replace(/^\s*[=+\-@]/, "'$&").replaceAll('"', '""')}"` : Number.isFinite(value) ? value : "");
    return `\ufeff${rows.map((row) => row.map(cell).join(",")).join("\r\n")}\r\n`;
  }

  const makers = { svg: async (figure) => (await picture(figure)).source, png, csv };
  return async (figure, kind) => {
    await figure.draw();
    const name = figure.spec.title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 60) || "chart";
    heatlib.download(`${name}.${kind}`, [await makers[kind](figure)]);
  };
})();
