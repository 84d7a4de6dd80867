// A drawing to point at: a click on a region or a line, or a box, opens a menu of what that may be.

import { button, filled, h, svg } from "./dom.js";
import { act, address, ask, inTurn, job } from "./job.js";
import { pixelsPerUnit, pointAt, viewBoxOf, zoomable } from "./zoom.js";

const MENUS = {
  region: ["This region is", { part_at: "A part", waste_at: "Waste" }],
  line: ["This line", { cut_at: "Cut", mark_at: "Mark", ignore_at: "Ignore" }],
  area: ["What lies wholly in the box", { only_area: "Keep only this", ignore_area: "Drop it", mark_area: "Mark it" }],
};
const SAID = {
  "part-at": "A part", "waste-at": "Waste", "cut-at": "Line to cut", "mark-at": "Line to mark", "ignore-at": "Line to ignore",
  "only-area": "Area kept", "ignore-area": "Area dropped", "mark-area": "Area marked",
};
const REACH = { mouse: 6, pen: 8, touch: 14 }, DRAG = 6;  // Pixels.
const ROOM_FOR_A_BOX = 0.05;
const pictures = new Map();

export const READING = { words: "Reading the drawing again" };

export function pointersOf(drawing) {
  const parsed = drawing.options.map((word) => [word, ...word.slice(2).split("=")]);
  return parsed.filter(([, option]) => option in SAID).map(([word, option, place]) => ({ word, words: SAID[option], place: place.split(",").map(Number) }));
}

const pathOf = (lines) => lines.map((line) => `M${line.join(" ")}`).join("");
const boxPath = ([x0, y0, x1, y1]) => `M${x0} ${y0}H${x1}V${y1}H${x0}Z`;
const dot = (x, y, kind) => svg("path", { d: `M${x} ${y}h0`, class: kind });

function nearestLine(picture, [x, y], reach) {
  let nearest = null;
  for (const line of Object.values(picture.lines).flat()) {
    for (let k = 0; k + 2 < line.length; k += 2) {
      const dx = line[k + 2] - line[k], dy = line[k + 3] - line[k + 1];
      const along = Math.max(0, Math.min(1, ((x - line[k]) * dx + (y - line[k + 1]) * dy) / (dx * dx + dy * dy || 1)));
      const px = line[k] + along * dx, py = line[k + 1] + along * dy, distance = Math.hypot(px - x, py - y);
      if (distance < reach) [reach, nearest] = [distance, { line, place: [px, py] }];
    }
  }
  return nearest;
}

function drawn(drawing, picture) {
  const said = pointersOf(drawing).map(({ place }) => place.map((value) => value * picture.scale));
  return svg("svg", { viewBox: viewBoxOf(picture.box, ROOM_FOR_A_BOX), role: "img", "aria-label": `${drawing.file} as it was read` },
    svg("g", { transform: "scale(1 -1)" },
      picture.parts.map(([d, fill]) => svg("path", { d, fill, class: "region" })),
      Object.entries(picture.lines).map(([ink, lines]) => svg("path", { d: pathOf(lines), stroke: ink === "#ffffff" ? "#000" : ink || null, class: ink ? "line" : "line left-out" })),
      picture.spots.map(([x, y]) => dot(x, y, "spot")),
      said.map((place) => (place.length === 2 ? dot(...place, "said") : svg("path", { d: boxPath(place), class: "area" })))));
}

function pointable(drawing, picture) {
  const image = drawn(drawing, picture), mark = svg("path", { class: "chosen" }), menu = h("div", { class: "menu", hidden: true, role: "group" });
  const size = Math.max(picture.box[2] - picture.box[0], picture.box[3] - picture.box[1]) / picture.scale;
  const inOwnUnit = (value) => +(value / picture.scale).toFixed(Math.min(12, Math.max(0, Math.ceil(4.5 - Math.log10(size)))));
  const close = () => {
    menu.hidden = true;
    mark.removeAttribute("d");
  };
  const offer = (kind, place, d, { clientX, clientY }) => {
    const [title, options] = MENUS[kind], frame = image.getBoundingClientRect();
    const choose = (option) => () => {
      close();
      act("point", { file: drawing.file, option, place: place.map(inOwnUnit) }, READING);
    };
    filled(menu, h("small", {}, title), h("div", {}, Object.entries(options).map(([option, words]) => button(words, choose(option)))));
    menu.setAttribute("aria-label", title);
    mark.setAttribute("d", d);
    menu.hidden = false;
    const below = clientY - frame.top + 16;
    menu.style.left = `${Math.max(4, Math.min(clientX - frame.left - menu.offsetWidth / 2, frame.width - menu.offsetWidth - 4))}px`;
    menu.style.top = `${Math.max(4, below + menu.offsetHeight < frame.height ? below : Math.min(below, frame.height) - menu.offsetHeight - 32)}px`;
  };
  const click = (event) => {
    const place = pointAt(image, event), hit = nearestLine(picture, place, (REACH[event.pointerType] ?? REACH.mouse) / pixelsPerUnit(image));
    if (hit) offer("line", hit.place, pathOf([hit.line]), event);
    else offer("region", place, `M${place.join(" ")}h0`, event);
  };
  const press = (down) => {
    const start = pointAt(image, down), corners = (event) => [...start, ...pointAt(image, event)];
    const isDrag = (event) => Math.min(Math.abs(event.clientX - down.clientX), Math.abs(event.clientY - down.clientY)) > DRAG;
    const lift = (event) => {
      const [x0, y0, x1, y1] = corners(event), box = [Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)];
      if (isDrag(event)) offer("area", box, boxPath(box), event);
      else click(down);
    };
    close();
    return { move: (event) => isDrag(event) && mark.setAttribute("d", boxPath(corners(event))), lift, cancel: close };
  };
  const onKey = (event) => {
    const frame = image.getBoundingClientRect();
    if (event.key === "Escape") close();
    if (event.key !== "Enter" || event.target !== viewer) return false;
    click({ clientX: frame.left + frame.width / 2, clientY: frame.top + frame.height / 2 });
    menu.querySelector("button").focus();
    return true;
  };
  const label = "Drawing. Plus and minus zoom, the arrows move it, and Enter points at its middle.";
  const viewer = zoomable(image, { key: `${job.id}/${drawing.file}/${picture.box}`, label, press, onKey, onChange: close });
  image.firstChild.append(mark);
  viewer.append(menu);
  viewer.classList.add("pointable");
  return [viewer, !picture.is_whole && h("p", { class: "lead" }, "It has more lines than are drawn here.")];
}

// The last picture of the drawing stays until the new one has come, so that nothing jumps.
export function pointingArea(drawing) {
  const holder = h("div"), name = `${job.id}/${drawing.file}`, known = pictures.get(name), path = address(`pictures/${drawing.picture}`);
  if (known) filled(holder, pointable(drawing, known.picture));
  if (known?.key !== drawing.picture) {
    inTurn(async () => {
      const picture = await ask(path), hadFocus = holder.contains(document.activeElement);
      pictures.set(name, { key: drawing.picture, picture });
      filled(holder, pointable(drawing, picture));
      if (hadFocus) holder.firstChild.focus({ preventScroll: true });
    });
  }
  return holder;
}
