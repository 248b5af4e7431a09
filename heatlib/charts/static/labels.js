// Writes a chart's names beside what they name, where they cross nothing. This needs the size in pixels, so it is
// done here, after plotly has drawn. A name for which there is no room is handed back, for the key below the chart.
window.heatlib ??= {};

heatlib.svg = (tag, attributes = {}, ...children) => {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
};

heatlib.labels ??= (() => {
  const svg = heatlib.svg;
  const [CELL, LINE, SAMPLE, SHARED] = [2, 14, 20, 255]; // px of a cell, a line of text and a line's sample; a cell's owner
  const DASHES = { dash: "6 4", dot: "2 3", dashdot: "7 3 2 3" };
  const FONT = "12px system-ui, sans-serif";
  const pen = Object.assign(document.createElement("canvas").getContext("2d"), { font: FONT });
  const measure = (text) => pen.measureText(text).width;
  const finite = (point) => Number.isFinite(point[0] + point[1]);

  function wrap(text, width) {
    const lines = [];
    for (const word of text.split(" ")) {
      if (lines.length && measure(`${lines.at(-1)} ${word}`) <= width) lines[lines.length - 1] += ` ${word}`;
      else lines.push(word);
    }
    return lines;
  }

  // Dark enough to be read as text on white.
  function inked(colour) {
    const rgb = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
    if (Math.min(...rgb) === 255) return colour;
    const factor = Math.min(1, 100 / (0.25 * rgb[0] + 0.68 * rgb[1] + 0.07 * rgb[2]));
    return `rgb(${rgb.map((part) => Math.round(part * factor))})`;
  }

  // Which mark covers each cell of the picture.
  class Ground {
    constructor(width, height) {
      this.columns = Math.ceil(width / CELL) + 1;
      this.cells = new Uint8Array(this.columns * (Math.ceil(height / CELL) + 1));
    }

    // The columns and rows of a box's cells.
    cellsOf(x, y, width, height) {
      const [left, right] = [Math.max(0, Math.floor(x / CELL)), Math.min(this.columns - 1, Math.floor((x + width) / CELL))];
      return { left, right, top: Math.max(0, Math.floor(y / CELL)), bottom: Math.min(this.cells.length / this.columns - 1, (y + height) / CELL) };
    }

    cover(x, y, width, height, owner) {
      const { cells, columns } = this, { left, right, top, bottom } = this.cellsOf(x, y, width, height);
      for (let row = top; row <= bottom; row++) {
        for (let at = row * columns + left; at <= row * columns + right; at++) cells[at] = cells[at] && cells[at] !== owner ? SHARED : owner;
      }
    }

    taken(x, y, width, height, except = 0) {
      const { cells, columns } = this, { left, right, top, bottom } = this.cellsOf(x, y, width, height);
      for (let row = top; row <= bottom; row++) {
        for (let at = row * columns + left; at <= row * columns + right; at++) if (cells[at] && cells[at] !== except) return true;
      }
      return false;
    }

    // Covers the part of a path that is inside `frame`, and returns points along that part.
    trace(points, frame, owner) {
      const along = [];
      for (let n = 1; n < points.length; n++) {
        const [from, to] = [points[n - 1], points[n]];
        if (!finite(from) || !finite(to)) continue;
        let [start, stop] = [0, 1];
        for (const [axis, low, high] of [[0, frame.left - 1, frame.right + 1], [1, frame.top - 1, frame.bottom + 1]]) {
          const ends = [low, high].map((edge) => (edge - from[axis]) / (to[axis] - from[axis] || 1e-9));
          [start, stop] = [Math.max(start, Math.min(...ends)), Math.min(stop, Math.max(...ends))];
        }
        if (start > stop) continue;
        const steps = Math.ceil(((stop - start) * Math.hypot(to[0] - from[0], to[1] - from[1])) / CELL) || 1;
        for (let step = 0; step <= steps; step++) {
          const share = start + ((stop - start) * step) / steps;
          const [x, y] = [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
          this.cover(x - 1, y - 1, 2, 2, owner);
          if (!along.length || Math.hypot(x - along.at(-1)[0], y - along.at(-1)[1]) > 9) along.push([x, y]);
        }
      }
      return along;
    }
  }

  // Finds a mark in pixels and covers its ground.
  function survey(plot, mark, owner, ground) {
    const [xa, ya] = [plot._fullLayout.xaxis, plot._fullLayout[mark.axis.replace("y", "yaxis")]];
    const frame = { left: xa._offset, right: xa._offset + xa._length, top: ya._offset, bottom: ya._offset + ya._length };
    const pixel = (x, y) => [xa._offset + xa.c2p(x), ya._offset + ya.c2p(y)];
    const data = plot.calcdata[mark.trace] ?? [];
    const points = mark.x ? mark.x.map((x, n) => pixel(xa.d2c(x), ya.d2c(mark.y[n]))) : data.map(({ x, y }) => pixel(x, y));
    const found = { ...mark, owner, frame, points, along: [] };
    const trace = (path) => ground.trace(path, frame, owner);
    if (mark.kind === "line" || mark.kind === "arrow" || mark.kind === "polygon") found.along = trace(points);
    if (mark.kind === "band") for (const edge of [data, plot.calcdata[mark.trace - 1]]) trace(edge.map(({ x, y }) => pixel(x, y)));
    if (mark.kind === "rule") {
      const [x, y] = points[0];
      const whole = { ...frame, top: plot._fullLayout._size.t, bottom: plot._fullLayout.height };
      if (mark.upright) ground.trace([[x, whole.top], [x, whole.bottom]], whole, owner);
      found.along = trace(mark.upright ? [[x, frame.bottom], [x, frame.top]] : [[frame.left, y], [frame.right, y]]);
    }
    if (mark.kind === "points") {
      const radius = (found.radius = (plot._fullData[mark.trace].marker?.size ?? 0) * 0.6);
      for (const [x, y] of points.filter(finite)) ground.cover(x - radius, y - radius, 2 * radius, 2 * radius, owner);
    }
    for (const point of mark.kind === "points" || mark.kind === "bars" ? data : []) {
      if (point.yh !== undefined) trace([pixel(point.x, point.ys), pixel(point.x, point.yh)]);
      if (point.xh !== undefined) trace([pixel(point.xs, point.y), pixel(point.xh, point.y)]);
      if (mark.kind !== "bars") continue;
      const [a, b] = mark.flat ? [pixel(point.s0, point.p0), pixel(point.s1, point.p1)] : [pixel(point.p0, point.s0), pixel(point.p1, point.s1)];
      if (finite(a) && finite(b)) ground.cover(Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.abs(a[0] - b[0]), Math.abs(a[1] - b[1]), owner);
    }
    if (mark.kind === "region" && data[0]?.z) {
      const { x, y, z } = data[0]; // the grid, and 1 where it is forbidden
      const [across, down] = [Array.from(x, (at) => pixel(at, y[0])[0]), Array.from(y, (at) => pixel(x[0], at)[1])];
      const cell = (nodes, at) => nodes.reduce((best, node, n) => (Math.abs(node - at) < Math.abs(nodes[best] - at) ? n : best), 0);
      found.holds = (left, top) => z[cell(down, top)]?.[cell(across, left)] === 1;
    }
    if (mark.kind === "polygon") {
      const path = new Path2D(`M${points.filter(finite).join("L")}Z`);
      found.holds = (left, top) => pen.isPointInPath(path, left, top);
    }
    return found;
  }

  function* around([x, y], width, height, gap) {
    const corner = gap * 0.7;
    yield* [[x + gap, y - height / 2], [x - width / 2, y - height - gap], [x - width - corner, y - height - corner], [x + corner, y - height - corner]];
    yield* [[x - width / 2, y + gap], [x - width - corner, y + corner], [x + corner, y + corner], [x - width - gap, y - height / 2]];
  }

  function middleFirst(points) {
    const centre = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
    const distance = ([x, y]) => Math.hypot(x - centre[0], y - centre[1]);
    return points.toSorted((a, b) => distance(a) - distance(b));
  }

  // The top left corners that a label of this size may have, the best first.
  function* places(mark, width, height) {
    const { frame, points } = mark;
    if (mark.kind === "span") {
      const [start, stop] = mark.stretch;
      const [left, right] = [Math.max(frame.left, start) + 1, Math.min(frame.right, stop) - width - 1];
      // A sliver has its label upright against its side.
      const across = left <= right ? [(left + right) / 2, left, right] : width === LINE && mark.alone ? [stop + 1, start - width - 1] : [];
      for (let y = frame.top + 4; y < frame.bottom; y += 6) yield* across.map((x) => [x, y]);
    } else if (mark.kind === "note") {
      const [x, y] = [points[0][0] - width * { left: 0, centre: 0.5, right: 1 }[mark.anchor], points[0][1] - height / 2];
      const inside = Math.max(frame.left, Math.min(frame.right - width, x));
      for (let away = 0; away <= 60; away += 4) yield* [[inside, y - away], [inside, y + away], [inside + away, y], [inside - away, y]];
    } else if (mark.kind === "points") {
      for (const gap of [4, 10, 18]) yield* around(points[0], width, height, mark.radius + gap);
    } else {
      if (mark.holds) {
        mark.inside ??= middleFirst(Array.from({ length: 900 }, (_, n) => [
          frame.left + (((n % 30) + 0.5) / 30) * (frame.right - frame.left), frame.top + ((Math.floor(n / 30) + 0.5) / 30) * (frame.bottom - frame.top),
        ]).filter((point) => mark.holds(...point)));
        for (const [x, y] of mark.inside) {
          if ([-1, 1].every((i) => [-1, 1].every((j) => mark.holds(x + (i * width) / 2, y + (j * height) / 2)))) yield [x - width / 2, y - height / 2];
        }
      }
      const along = mark.kind === "line" || mark.kind === "rule" ? mark.along.toReversed() : middleFirst(mark.along);
      const stride = Math.ceil(along.length / 120);
      for (let n = 0; n < along.length; n += stride) yield* around(along[n], width, height, 5);
    }
  }

  // The ways to write a name, the best first. `clear` is how far it keeps from every other mark.
  function* forms(mark) {
    const whole = measure(mark.name);
    const folds = [1, 0.62, 0.42].slice(0, whole > 45 ? 3 : 1).map((share) => wrap(mark.name, whole * share + 1));
    if (mark.kind === "line") {
      for (const clear of [14, 7]) for (const lines of folds.slice(0, 2)) yield { lines, clear };
      // Close to other curves, a sample of its own line says which one is meant.
      for (const lines of folds.slice(0, 2)) yield { lines, clear: 0, sample: SAMPLE };
    } else {
      for (const lines of folds) yield { lines, clear: mark.kind === "note" ? 0 : 2 };
      if (mark.kind === "span" || mark.kind === "region" || mark.upright) for (const lines of folds.slice(0, 2)) yield { lines, clear: 0, turned: true };
    }
  }

  // Where spans overlap, a label keeps to the part that no narrower span covers, so that it is clear whose it is.
  function ownStretch(span, spans) {
    const ends = ({ points }) => points.map(([x]) => x).sort((a, b) => a - b);
    let [start, stop] = ends(span);
    const whole = stop - start;
    for (const [from, to] of spans.map(ends)) {
      if (to - from >= whole || to <= start || from >= stop) continue;
      [start, stop] = from - start > stop - to ? [start, from] : [to, stop];
    }
    const alone = spans.map(ends).filter(([from, to]) => to > start - LINE && from < stop + LINE).length === 1;
    return { stretch: [start, stop], alone };
  }

  function sized(form) {
    const size = [Math.max(...form.lines.map(measure)) + (form.sample ?? 0) + 2, LINE * form.lines.length];
    return form.turned ? size.reverse() : size;
  }

  function place(mark, ground) {
    const { frame, owner } = mark;
    for (const form of forms(mark)) {
      const [width, height] = sized(form);
      const { clear } = form;
      for (const [x, y] of places(mark, width, height)) {
        if (!(x >= frame.left && x + width <= frame.right + 8 && y >= frame.top - 6 && y + height <= frame.bottom)) continue;
        if (ground.taken(x, y, width, height) || (clear && ground.taken(x - clear, y - clear, width + 2 * clear, height + 2 * clear, owner))) continue;
        ground.cover(x, y, width, height, SHARED);
        return { ...form, x, y, width, height };
      }
    }
    if (mark.kind !== "note" && mark.kind !== "arrow") return null;
    // These mean nothing in a key, so they stay where they were put, on a patch of white.
    const form = { lines: [mark.name], backed: true };
    const [width, height] = sized(form);
    const [x, y] = places(mark, width, height).next().value ?? [];
    return y > frame.top - LINE && y < frame.bottom ? { ...form, x: Math.min(x, frame.right - width), y, width, height } : null;
  }

  // A small picture of a mark, 16 px wide and 14 high.
  function sample({ kind, colour, dash, symbol = "" }) {
    if (kind === "line" || kind === "rule") {
      return svg("path", { d: "M0 7h16", stroke: colour, "stroke-width": kind === "line" ? 2 : 1, "stroke-dasharray": DASHES[dash ?? "dot"] ?? "none" });
    }
    if (kind !== "points") return svg("rect", { y: 2, width: 16, height: 10, fill: colour, opacity: kind === "bars" || kind === "region" ? 1 : 0.25 });
    const shapes = {
      square: "M4 3h8v8H4z", diamond: "M8 1l6 6-6 6-6-6z", "triangle-up": "M8 2l6 10H2z", "triangle-down": "M8 12L2 2h12z",
      star: "M8 1l3.6 11.5L2 5.4h12L4.4 12.5z", cross: "M6 2h4v3h3v4h-3v3H6V9H3V5h3z", x: "M3 4l2-2 8 8-2 2zM11 2l2 2-8 8-2-2z",
    };
    const d = shapes[symbol.replace("-open", "")] ?? "M4 7a4 4 0 0 1 8 0a4 4 0 0 1-8 0";
    return svg("path", { d, stroke: colour, fill: symbol.endsWith("-open") ? "none" : colour });
  }

  function written(mark, { x, y, width, height, lines, turned, sample: indent = 0, backed }, onMap) {
    const label = svg("g", { class: "hl-label", transform: `translate(${x} ${y})`, "data-name": mark.name });
    if (backed || (onMap && mark.kind !== "region")) label.append(svg("rect", { x: -1, width: width + 2, height, rx: 2, fill: "#fff", opacity: 0.85 }));
    if (indent) label.append(sample(mark));
    const fill = mark.kind === "region" ? "#1f2933" : inked(mark.colour);
    const text = svg("text", { fill, style: `font: ${FONT}`, transform: turned ? `translate(0 ${height}) rotate(-90)` : `translate(${indent} 0)` });
    text.append(...lines.map((line, n) => svg("tspan", { x: 1, y: LINE * n + 11 }, line)));
    label.append(text);
    return label;
  }

  // Returns the labels as SVG nodes, and the marks that are left for the key.
  function arrange(plot, marks) {
    const ground = new Ground(plot._fullLayout.width, plot._fullLayout.height);
    const surveyed = marks.map((mark, n) => survey(plot, mark, (n % (SHARED - 1)) + 1, ground));
    const spans = surveyed.filter(({ kind }) => kind === "span");
    for (const span of spans) if (span.labelled) Object.assign(span, ownStretch(span, spans));
    const onMap = marks.some(({ kind }) => kind === "heatmap" || kind === "contour");
    const texts = surveyed.flatMap((mark) => (mark.text ?? []).map((name, n) => ({ ...mark, name, points: [mark.points[n]], optional: true })));
    // What has the fewest places to go chooses first.
    const order = ["note", "points", "arrow", "span", "region", "polygon", "line", "rule"];
    const wanted = [...surveyed.filter((mark) => mark.labelled && (mark.kind !== "points" || mark.points.some(finite))), ...texts.filter((mark) => mark.name && mark.points[0])];
    const [labels, left] = [[], []];
    for (const mark of wanted.toSorted((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind))) {
      const direct = order.includes(mark.kind) && (mark.kind !== "points" || (mark.points.length === 1 && (mark.optional || !mark.text.length)));
      const spot = direct && place(mark, ground);
      if (spot) labels.push(written(mark, spot, onMap));
      else if (!mark.optional && mark.kind !== "note" && mark.kind !== "arrow") left.push(mark);
    }
    // Spans and rules all look alike, so the key says where each one is.
    const round = (value) => (typeof value === "number" ? Number(value.toPrecision(4)) : String(value).replace(/T(\d\d:\d\d):\d\d$/, " $1"));
    const where = (mark) => (mark.kind === "span" || mark.upright ? mark.x : mark.y).map(round).join(" to ");
    const keyed = left.toSorted((a, b) => a.owner - b.owner);
    return { labels, keyed: keyed.map((mark) => (mark.x ? { ...mark, name: `${mark.name} (${where(mark)})` } : mark)) };
  }

  return { arrange, sample, wrap, measure, FONT };
})();
