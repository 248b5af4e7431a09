// One builder for each kind of control. A builder fills `row` and returns a function that shows a new spec.
window.heatlib ??= {};

heatlib.controls ??= (() => {
  const element = heatlib.element;
  let count = 0;

  function labelled(row, input, ...beside) {
    input.id = `hl-control-${count++}`;
    const label = element("label", { htmlFor: input.id });
    row.append(label, element("div", { className: "hl-inputs" }, input, ...beside));
    return (spec) => { label.textContent = spec.label; };
  }

  function fillOptions(select, options, value, groups = {}) {
    const signature = JSON.stringify([options, groups]);
    if (select.signature !== signature) {
      const parents = new Map();
      select.replaceChildren();
      for (const [key, title] of options) {
        const label = Object.hasOwn(groups, key) && groups[key];
        if (label && !parents.has(label)) parents.set(label, select.appendChild(element("optgroup", { label })));
        (parents.get(label) ?? select).append(new Option(title, key));
      }
    }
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
      const range = element("input", { type: "range", oninput: () => link.send((box.value = `${range.value} ${range.unit ?? ""}`.trim())) });
      const showLabel = labelled(row, box, unit, range);
      return (spec, settled) => {
        showLabel(spec);
        box.placeholder = spec.placeholder ?? "";
        unit.hidden = !spec.units;
        range.hidden = !spec.range;
        row.classList.toggle("hl-slider", Boolean(spec.range) && !spec.units && !spec.slider_unit);
        range.unit = spec.slider_unit;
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
      return (spec, settled) => { showLabel(spec); fillOptions(select, spec.options, settled ? spec.value : undefined, spec.groups); };
    },

    area(row, link) {
      const box = textBox((text) => link.send(text), "textarea");
      box.waiting = link.waiting;
      const showLabel = labelled(row, box);
      return (spec, settled) => {
        showLabel(spec);
        Object.assign(box, { placeholder: spec.placeholder, rows: spec.lines });
        if (settled) box.show((box.settled = spec.value));
      };
    },

    // A few buttons, of which one is pressed. Pressing that one again counts too.
    switch(row, link) {
      const label = element("span");
      const buttons = element("div", { role: "group" });
      row.append(label, buttons);
      return (spec) => {
        label.textContent = buttons.ariaLabel = spec.label;
        spec.options.forEach(([key, textContent], n) => {
          const button = buttons.children[n] ?? buttons.appendChild(element("button", { type: "button", textContent, onclick: () => link.send(key) }));
          button.ariaPressed = String(key === spec.value);
        });
      };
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
