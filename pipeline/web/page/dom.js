// Elements are built here, and words only ever become text nodes, so no name can turn into markup.

function built(element, properties, children) {
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return filled(element, ...children);
}

export function filled(element, ...children) {
  const fragment = new DocumentFragment();
  for (const child of children.flat(Infinity)) if (child || child === 0) fragment.append(child);
  element.replaceChildren(fragment);
  return element;
}

export const h = (tag, properties = {}, ...children) => built(document.createElement(tag), properties, children);

export const svg = (tag, properties = {}, ...children) =>
  built(document.createElementNS("http://www.w3.org/2000/svg", tag), properties, children);

// The second click of a double click might land on what has taken the first button's place.
export const button = (words, act, more = {}) =>
  h("button", { type: "button", onclick: (event) => (event.detail < 2 || more.repeats) && act(), ...more }, words);

const SLOW_DOUBLE_CLICK = 900, SAME_SPOT = 6;
let lastRemoval = { timeStamp: -Infinity };

// The next row takes the place of one that is removed, so a second click on the same spot is taken for a slip.
export function remover(label, act) {
  const onclick = (event) => {
    const isAgain = event.detail > 0 && event.timeStamp - lastRemoval.timeStamp < SLOW_DOUBLE_CLICK
      && Math.hypot(event.clientX - lastRemoval.clientX, event.clientY - lastRemoval.clientY) < SAME_SPOT;
    if (isAgain || event.detail > 1) return;
    lastRemoval = event;
    act();
  };
  return h("button", { type: "button", class: "remove", "aria-label": label, title: label, onclick }, "×");
}

export const notice = (kind, words, ...buttons) => h("div", { class: `notice ${kind} row` }, h("p", {}, words), buttons);

export const field = (words, control, kind = "") => h("label", { class: `field ${kind}` }, h("span", {}, words), control);

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// A message may start with the name of a file, which keeps its letter case.
export const sentence = (words) => (/^\S+\.\w+[:,]/.test(words) ? words : words.charAt(0).toUpperCase() + words.slice(1));

export const withoutFile = (message, file) => sentence(message.replace(`${file}: `, "").replace(/^(is|has|states|was) /, "it $1 "));

// `save` is given the new value. If it fails, the box is marked, and goes back to what the job really has.
export function input(value, save, more = {}) {
  const box = h("input", { value: value ?? "", autocomplete: "off", "data-saves": true, ...more });
  box.addEventListener("change", async () => {
    const typed = box.value, isSaved = await save(box.type === "checkbox" ? box.checked : typed);
    box.setAttribute("aria-invalid", String(!isSaved));
    if (isSaved) box.defaultValue = typed;
    else if (box.type === "checkbox") box.checked = !box.checked;
    else box.value = box.defaultValue;
  });
  return box;
}

export const tick = (isOn, save, more = {}) => input("", save, { type: "checkbox", checked: Boolean(isOn), ...more });

export function select(value, choices, save, more = {}) {
  const all = value in choices ? choices : { ...choices, [value]: value };
  const ordered = Object.entries(all).sort(([a], [b]) => (b === "") - (a === ""));
  const options = ordered.map(([choice, words]) => h("option", { value: choice, selected: choice === String(value) }, words));
  return h("select", { onchange: (event) => save(event.target.value), ...more }, options);
}

export function switcher(label, value, choices, save, kind = "switcher") {
  const choiceButton = ([choice, words]) =>
    button(words, () => save(choice), { "aria-pressed": String(choice === value), "data-key": `${label}:${choice}` });
  return h("div", { class: kind, role: "group", "aria-label": label }, Object.entries(choices).map(choiceButton));
}

export function dropZone(words, hint, take, kind = "") {
  const onchange = () => {
    take([...picker.files]);
    picker.value = "";
  };
  const picker = h("input", { type: "file", multiple: true, hidden: true, onchange });
  const zone = h("div", { class: `drop ${kind}` }, picker, h("div", {}, h("b", {}, words), h("p", {}, hint)),
    button("Choose files", () => picker.click(), { class: kind === "large" ? "primary" : null }));
  zone.take = take;
  return zone;
}

export function picture(shape, color = "#b9d7ef") {
  const [width, height] = shape.size, [x, y] = shape.corner ?? [0, 0], pad = 0.03 * Math.max(width, height);
  const viewBox = `${x - pad} ${-y - height - pad} ${width + 2 * pad} ${height + 2 * pad}`;
  const d = shape.path ?? `M0 0H${width}V${height}H0Z`;
  return svg("svg", { viewBox, class: "shape", "aria-hidden": "true" }, svg("path", { d, fill: color, transform: "scale(1 -1)" }));
}
