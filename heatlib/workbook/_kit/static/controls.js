// One builder for each kind of control. A builder fills `row` and returns a function that shows a new spec.
window.heatlib ??= {};

heatlib.element = (tag, properties = {}, ...children) => {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
};

heatlib.controls ??= (() => {
  const element = heatlib.element;
  let count = 0;

  function labelled(row, input, ...beside) {
    input.id = `hl-control-${count++}`;
    const label = element("label", { htmlFor: input.id });
    row.append(label, element("div", { className: "hl-inputs" }, input, ...beside));
    return (spec) => { label.textContent = spec.label; };
  }

  function fillOptions(select, options, value) {
    const signature = JSON.stringify(options);
    if (select.signature !== signature) select.replaceChildren(...options.map(([key, title]) => new Option(title, key)));
    select.signature = signature;
    if (value !== undefined) select.value = value;
  }

  // Text is sent on Enter, on leaving the box, or after a pause; what is being typed is never overwritten.
  function textBox(send, tag = "input") {
    const box = element(tag, { autocomplete: "off", spellcheck: false });
    let timer = null;
    const commit = () => { clearTimeout(timer); timer = null; send(box.value); };
    box.oninput = () => { clearTimeout(timer); timer = setTimeout(commit, 500); };
    box.onchange = commit;
    box.show = (value) => {
      const typing = timer !== null || (document.activeElement === box && box.value.trim().startsWith(value.trim()) && value !== "");
      if (!typing && box.value !== value) box.value = value;
    };
    box.onblur = () => { if (timer === null && box.settled !== undefined && !box.waiting()) box.value = box.settled; };
    return box;
  }

  return {
    // A text box, with a unit and a slider if the spec has them.
    entry(row, link) {
      const box = textBox((text) => link.send(text));
      box.waiting = link.waiting;
      const unit = element("select", { onchange: () => link.send(unit.value, "unit") });
      const range = element("input", { type: "range", oninput: () => { box.value = range.value; link.send(range.value); } });
      const showLabel = labelled(row, box, unit, range);
      return (spec, settled) => {
        showLabel(spec);
        box.placeholder = spec.placeholder ?? "";
        unit.hidden = !spec.units;
        range.hidden = !spec.range;
        row.classList.toggle("hl-slider", Boolean(spec.range) && !spec.units);
        unit.ariaLabel = `Unit of ${spec.label}`;
        range.ariaLabel = `${spec.label} slider`;
        if (spec.units) fillOptions(unit, spec.units, settled ? spec.unit : undefined);
        if (spec.range) [range.min, range.max, range.step] = spec.range;
        if (!settled) return;
        box.settled = spec.value;
        box.show(spec.value);
        if (spec.range && spec.position !== null) range.value = spec.position;
      };
    },

    choice(row, link) {
      const select = element("select", { onchange: () => link.send(select.value) });
      const showLabel = labelled(row, select);
      return (spec, settled) => { showLabel(spec); fillOptions(select, spec.options, settled ? spec.value : undefined); };
    },

    toggle(row, link) {
      const box = element("input", { type: "checkbox", onchange: () => link.send(box.checked) });
      const text = element("span");
      row.append(element("label", { className: "hl-toggle" }, box, text));
      return (spec, settled) => { text.textContent = spec.label; if (settled) box.checked = spec.value; };
    },

    button(row, link) {
      const button = element("button", { type: "button", onclick: () => link.send(true) });
      row.append(button);
      return (spec) => { button.textContent = spec.label; };
    },

    upload(row, link) {
      const input = element("input", { type: "file", className: "hl-unseen" });
      const text = element("span");
      const label = element("label", { className: "hl-button" }, input, text);
      row.append(label);
      return (spec) => {
        text.textContent = spec.label;
        input.accept = spec.accept;
        input.onchange = () => { if (input.files[0]) link.upload(input.files[0], spec.limit); input.value = ""; };
      };
    },
  };
})();
