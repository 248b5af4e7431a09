// Help for whatever has data-help: a tip on hover and on focus, which Escape closes.
window.heatlib ??= {};

heatlib.element = (tag, properties = {}, ...children) => {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
};

heatlib.tip ??= (() => {
  const tip = heatlib.element("div", { className: "hl-tip", id: "hl-tip", role: "tooltip", hidden: true });
  let timer, owner;

  function hide() {
    clearTimeout(timer);
    tip.hidden = true;
    owner = null;
  }

  function show(node) {
    if (!node.isConnected || !node.dataset.help) return hide();
    owner = node;
    (node.closest("main") ?? document.body).append(tip);
    tip.textContent = node.dataset.help;
    tip.hidden = false;
    tip.style.left = "0";
    const at = node.getBoundingClientRect();
    const above = at.top - tip.offsetHeight - 4;
    tip.style.left = `${Math.max(6, Math.min(at.left, document.documentElement.clientWidth - tip.offsetWidth - 6))}px`;
    tip.style.top = `${above > 0 ? above : at.bottom + 4}px`;
  }

  // A hand on a slider wants to see the results, so only the words of a control call up its help.
  document.addEventListener("pointerover", ({ target, buttons, pointerType }) => {
    const node = target.closest?.("input, select, textarea") ? null : target.closest?.("[data-help]");
    if (node && node === owner) return clearTimeout(timer);
    clearTimeout(timer);
    if (node && (!buttons || pointerType === "touch")) timer = setTimeout(show, 250, node);
    else if (!owner?.contains(document.activeElement) || pointerType === "touch") timer = setTimeout(hide, 150);
  }, true);
  document.addEventListener("focusin", ({ target }) => {
    const node = target.closest?.("[data-help]");
    hide();
    if (node && (node === target || target.matches(":focus-visible"))) show(node);
  }, true);
  document.addEventListener("keydown", ({ key }) => key === "Escape" && hide(), true);
  document.addEventListener("scroll", () => owner && (owner.contains(document.activeElement) ? show(owner) : hide()), true);
  for (const type of ["focusout", "input"]) document.addEventListener(type, hide, true);
  return tip;
})();
