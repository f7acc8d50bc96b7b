// Building the page. Strings become text nodes here, so nothing a user wrote is ever markup.

export const byId = (id) => document.getElementById(id);

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const el = (tag, attributes, ...children) => build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const row = (...cells) => el("tr", {}, ...cells.map((cell) => el("td", {}, ...[cell].flat())));
export const muted = (text) => el("span", { class: "muted" }, text);
export const figure = (name, value) => el("div", {}, el("dt", {}, name), el("dd", {}, value));

// onKey calls act with the data-key of a button that is pressed inside parent.
export function onKey(parent, act) {
  parent.addEventListener("click", ({ target }) => {
    const key = target.closest("button")?.dataset.key;
    if (key) act(key);
  });
}

// withShare sets the length of a node's bar, as a percentage.
export function withShare(node, share) {
  node.style.setProperty("--share", `${share}%`);
  return node;
}

// fill makes children the contents of parent. A node that has not changed stays in place, and a
// data-key that had the focus keeps it, so that a live update interrupts neither click nor keyboard.
export function fill(parent, children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  const old = [...parent.children];
  children.forEach((child, i) => {
    if (!old[i]) parent.append(child);
    else if (!old[i].isEqualNode(child)) old[i].replaceWith(child);
  });
  old.slice(children.length).forEach((child) => child.remove());
  if (focused) parent.querySelector(`[data-key="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
}

// fillTable sets the rows of the table in section, or shows the section's .empty text instead.
// Each figure carries its column's name, for a screen too narrow for columns.
export function fillTable(section, rows) {
  section.querySelectorAll("th").forEach((heading, i) => {
    if (i > 0 && !heading.firstElementChild) rows.forEach((tr) => (tr.cells[i].dataset.label = heading.textContent));
  });
  fill(section.querySelector("tbody"), rows);
  section.querySelector("table").hidden = rows.length === 0;
  section.querySelector(".empty").hidden = rows.length > 0;
}

// show leaves unchanged text alone, so that a screen reader does not announce it again.
export function show(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function notify(node, kind, text) {
  node.className = `notice ${kind}`;
  node.textContent = text;
}

// ask resolves to whether the user has agreed.
export function ask(title, text, verb) {
  const dialog = byId("confirm");
  show("confirm-title", title);
  show("confirm-text", text);
  show("confirm-yes", verb);
  byId("confirm-yes").onclick = () => dialog.close("yes");
  byId("confirm-no").onclick = () => dialog.close();
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}
