// Gives each exercise its answer box, its hint and its solution.

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function enliven(card, variants, data) {
  const button = (textContent, onclick) => element("button", { type: "button", textContent, onclick });
  const title = card.querySelector("b").textContent;
  const entry = element("div", { className: "hl-entry" });
  const reply = element("div", { className: "hl-reply" });
  const [hint, solution] = ["hl-hint", "hl-solution"].map((className) => element("div", { className }));
  const showHint = button("Hint", () => (hint.hidden = false));
  const showSolution = button("Solution", () => (solution.hidden = false));
  let shown = 0;
  let tries = 0;

  function check() {
    const problem = variants[shown];
    const input = entry.querySelector(problem.options ? ":checked" : "input");
    const [right, words, counts = true] = !problem.options
      ? mark(input.value, problem, data)
      : (problem.options[input?.value]?.slice(1) ?? [false, "<p>Pick one of the options.</p>", false]);
    card.dataset.mark = right ? "right" : counts ? "wrong" : "unread";
    reply.innerHTML = words;
    tries += counts;
    if (right) solution.hidden = false;
    else if (tries > 1) hint.hidden = false;
  }

  function show() {
    const problem = variants[shown];
    tries = 0;
    delete card.dataset.mark;
    card.querySelector(".hl-question").innerHTML = problem.text;
    reply.innerHTML = "";
    hint.innerHTML = problem.hint;
    solution.innerHTML = problem.solution;
    hint.hidden = solution.hidden = true;
    if (problem.options) {
      const name = `option-${Math.random()}`;
      const option = ([innerHTML], value) =>
        element("label", {}, element("input", { type: "radio", name, value }), element("span", { innerHTML }));
      entry.replaceChildren(...problem.options.map(option));
    } else {
      const placeholder = problem.unit ? `number and unit, such as ${problem.label}` : problem.label || "a number";
      const box = element("input", { type: "text", placeholder, maxLength: 60, autocomplete: "off", spellcheck: false });
      box.setAttribute("aria-label", `Your answer to ${title}`);
      box.setAttribute("autocapitalize", "off");
      box.onkeydown = (event) => {
        event.stopPropagation(); // JupyterLab would take the keys as commands
        if (event.key === "Enter") check();
      };
      entry.replaceChildren(box);
    }
  }

  const other = button("Other numbers", () => {
    shown = (shown + 1) % variants.length;
    show();
  });
  reply.setAttribute("role", "status");
  const buttons = element("div", { className: "hl-buttons" }, button("Check", check), showHint, showSolution, other);
  card.append(element("div", { className: "hl-answer" }, entry, buttons), reply, hint, solution);
  show();
}

function start(key, data, patience = 50) {
  const waiting = document.querySelectorAll(`.${key} > .hl-waiting`);
  // JupyterLab may run a script before its output is in the page.
  if (!waiting.length && patience) setTimeout(start, 100, key, data, patience - 1);
  for (const line of waiting) {
    line.parentElement.querySelectorAll(".hl-exercise").forEach((card, n) => enliven(card, data.exercises[n], data));
    line.remove();
  }
}
