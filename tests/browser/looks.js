// What looks.py asks of a page.
({
  drawn: () => [...document.querySelectorAll(".hl-outputs .hl-plot")].every(
    (plot) => plot._fullLayout?.width === plot.parentElement.clientWidth && plot._fullLayout.height === plot.parentElement.clientHeight),

  overflows: (root) => {
    const faults = document.documentElement.scrollWidth > innerWidth ? ["the page"] : [];
    for (const node of root.querySelectorAll(":not(svg *, .hl-plot *, input, select, select *, textarea)")) {
      const scrolls = /auto|scroll/.test(getComputedStyle(node).overflow);
      const beyond = Math.max(node.scrollWidth - node.clientWidth, node.scrollHeight - node.clientHeight) > 1;
      if ((scrolls && beyond) || node.getBoundingClientRect().right > root.getBoundingClientRect().right + 1) faults.push(node.outerHTML.slice(0, 90));
    }
    return faults;
  },

  // From the paths that plotly drew and the boxes that the browser gave the text, not from the placer's own reckoning.
  crossings: (root) => [...root.querySelectorAll(".hl-chart-area")].flatMap((area) => {
    const labels = [...area.querySelectorAll(".hl-label")].map((label) => [label.dataset.name, label.querySelector("text").getBoundingClientRect()]);
    const inside = (box, x, y) => x > box.left + 1 && x < box.right - 1 && y > box.top + 2 && y < box.bottom - 2;
    const faults = new Set();
    for (const path of labels.length ? area.querySelectorAll(".scatterlayer .js-line") : []) {
      const [length, matrix] = [path.getTotalLength(), path.getScreenCTM()];
      for (let at = 0; at < length && parseFloat(path.style.strokeWidth); at += Math.max(4, length / 300)) {
        const { x, y } = path.getPointAtLength(at).matrixTransform(matrix);
        for (const [name, box] of labels) if (inside(box, x, y)) faults.add(`${name} crosses a curve`);
      }
    }
    labels.forEach(([name, a], n) => labels.slice(n + 1).forEach(([other, b]) => {
      if (a.left + 1 < b.right && b.left + 1 < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom) faults.add(`${name} crosses ${other}`);
    }));
    return [...faults];
  }),
})
