// A picture to zoom and pan, by wheel, fingers and keys. Its y runs up, as that of a drawing does.

import { button, h } from "./dom.js";

const STEP = 1.4, DEEPEST = 400, PAD = 0.02;
const remembered = new Map();

export function viewBoxOf([left, bottom, right, top], share = PAD) {
  const pad = share * Math.max(right - left, top - bottom);
  return `${left - pad} ${-top - pad} ${right - left + 2 * pad} ${top - bottom + 2 * pad}`;
}

export const pixelsPerUnit = (image) => image.getScreenCTM().a;

export function pointAt(image, { clientX, clientY }) {
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(image.getScreenCTM().inverse());
  return [x, -y];
}

// `key` names the picture, which keeps its zoom when it is drawn anew. `press` may take a pointer that goes down, by
// giving its `move`, `lift` and `cancel`; otherwise that pans. `onKey` says whether it has used a key.
export function zoomable(image, { key, label, press = () => null, onKey = () => false, onChange = () => {} }) {
  const box = image.viewBox.baseVal, sides = () => ({ x: box.x, y: box.y, width: box.width, height: box.height }), home = sides();
  const view = (to) => {
    Object.assign(box, to);
    remembered.set(key, box.width < home.width && sides());
    onChange();
  };
  const pan = (x, y) => view({
    x: Math.min(Math.max(box.x + x, home.x - box.width / 2), home.x + home.width - box.width / 2),
    y: Math.min(Math.max(box.y - y, home.y - box.height / 2), home.y + home.height - box.height / 2),
  });
  const zoom = (factor, [x, y] = [box.x + box.width / 2, -box.y - box.height / 2]) => {
    const share = Math.min(Math.max(1 / factor, home.width / DEEPEST / box.width), home.width / box.width);
    view({ x: x + (box.x - x) * share, y: -y + (box.y + y) * share, width: box.width * share, height: box.height * share });
  };
  const keys = {
    "+": () => zoom(STEP), "=": () => zoom(STEP), "-": () => zoom(1 / STEP), 0: () => view(home),
    ArrowLeft: () => pan(-box.width / 8, 0), ArrowRight: () => pan(box.width / 8, 0), ArrowUp: () => pan(0, box.height / 8), ArrowDown: () => pan(0, -box.height / 8),
  };
  const fingers = new Map();
  let gesture = null;
  const end = (how, event) => {
    gesture?.[how](event);
    gesture = null;
  };
  Object.assign(box, remembered.get(key) || home);
  image.addEventListener("wheel", (event) => {
    if (gesture || (event.deltaY > 0 && box.width >= home.width)) return;  // Then the page scrolls.
    event.preventDefault();
    zoom(STEP ** -Math.max(-1, Math.min(1, event.deltaY / 100)), pointAt(image, event));
  }, { passive: false });
  image.addEventListener("contextmenu", (event) => event.preventDefault());
  image.addEventListener("pointerdown", (event) => {
    fingers.set(event.pointerId, event);
    if (fingers.size > 1) end("cancel");
    else if (event.button === 0 && !event.shiftKey) gesture = press(event);
    image.setPointerCapture(event.pointerId);
  });
  for (const [name, how] of [["pointerup", "lift"], ["pointercancel", "cancel"]]) {
    image.addEventListener(name, (event) => fingers.delete(event.pointerId) && end(how, event));
  }
  image.addEventListener("pointermove", (event) => {
    const last = fingers.get(event.pointerId), other = [...fingers.values()].find((finger) => finger !== last);
    if (!last) return;
    fingers.set(event.pointerId, event);
    if (gesture) return gesture.move(event);
    const [from, to] = [pointAt(image, last), pointAt(image, event)];
    const apart = (finger) => Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY) || 1;
    pan((from[0] - to[0]) / fingers.size, (from[1] - to[1]) / fingers.size);
    if (other) zoom(apart(event) / apart(last), pointAt(image, { clientX: (event.clientX + other.clientX) / 2, clientY: (event.clientY + other.clientY) / 2 }));
  });
  const onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Escape" && gesture) end("cancel");
    else if (onKey(event)) event.preventDefault();
    else if (event.key in keys) keys[event.key](event.preventDefault());
  };
  return h("div", { class: "viewer", tabindex: 0, role: "group", "aria-label": label, "data-key": `viewer ${key.split("/")[1]}`, onkeydown }, image,
    h("div", { class: "tools" }, button("+", () => keys["+"](), { "aria-label": "Zoom in", repeats: true }),
      button("−", () => keys["-"](), { "aria-label": "Zoom out", repeats: true }), button("Fit", keys[0])));
}
