// One sheet, on which parts are moved, turned and pinned. The server says where a part snaps to, and if it may lie there.

import { button, field, filled, h, input, select, svg } from "./dom.js";
import { act, job, query } from "./job.js";
import { drawn, titleOf } from "./sheets.js";
import { keyStep } from "./units.js";
import { pixelsPerUnit, pointAt, zoomable } from "./zoom.js";

const SNAP = { mouse: 10, pen: 10, touch: 16 }, DRAG = 4;  // Pixels.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEYS = "Sheet. N chooses the next part. The arrows move it, R turns it and P pins it. Plus and minus zoom.";

// The chosen copy, and whether the gallery is to show the sheet that it is on.
export const selection = { key: null, digest: "", isFollowed: false };
let stepsWaiting = null;

// The sheets as they lie now, by their first numbers. Sheets that are alike, in their pins too, share a view.
export function sheetViews() {
  const pinned = new Set(job.outcome.pinned), moved = job.moved?.views ?? [], changed = new Set(moved.map((view) => view.numbers[0]));
  const pinsOn = Map.groupBy(job.outcome.pinned, (key) => Number(key.split(":")[0]));
  const pattern = (number) => (pinsOn.get(number) ?? []).map((key) => key.split(":")[1]).join();
  const others = job.result.views.flatMap((view) => [...Map.groupBy(view.numbers.filter((number) => !changed.has(number)), pattern).values()]
    .map((numbers) => ({ ...view, numbers, keys: view.parts.map((_, k) => `${numbers[0]}:${k}`) })));
  return [...moved, ...others].map((view) => ({ ...view, pinned })).sort((a, b) => a.numbers[0] - b.numbers[0]);
}

function move(how, key = selection.key) {
  return act("move", () => {
    selection.isFollowed = true;
    return { digest: job.result.digest, key, how: typeof how === "function" ? how() : how };
  });
}

const pin = (keys, isPinned) => act("pin", () => ({ digest: job.result.digest, keys, is_pinned: isPinned }));

// Presses that come faster than the server answers add up to one move.
function moveByKey([x, y], isFine) {
  const step = keyStep(isFine), isFirst = !stepsWaiting;
  stepsWaiting = [(stepsWaiting?.[0] ?? 0) + x * step, (stepsWaiting?.[1] ?? 0) + y * step];
  if (isFirst) {
    move(() => {
      const shift = stepsWaiting;
      stepsWaiting = null;
      return { shift, reach: 0.99 * step, is_by_key: true };
    });
  }
}

// The part is carried on a layer of its own, so that the sheet under it is not painted again.
function drag(image, down) {
  const key = selection.key, start = pointAt(image, down), scale = pixelsPerUnit(image), reach = (SNAP[down.pointerType] ?? SNAP.mouse) / scale;
  const held = svg("g", { transform: "scale(1 -1)" }), layer = svg("svg", { viewBox: image.getAttribute("viewBox"), class: "carried" }, held);
  let shift = null, isAsking = false, isSnapped = false, isOver = false, lifted = [], target = null;
  const show = ([x, y]) => (layer.style.translate = `${x * scale}px ${-y * scale}px`);
  const carry = (keys) => {
    lifted = keys.map((one) => image.querySelector(`[data-copy="${one}"]`));
    filled(held, lifted.map((piece) => svg("path", { d: piece.getAttribute("d"), fill: piece.getAttribute("fill"), transform: piece.getAttribute("transform"), class: "piece" })));
    for (const piece of lifted) piece.classList.add("lifted");
  };
  async function probe() {
    for (let asked; !isOver && asked !== shift;) {
      isAsking = true;
      const answer = await query("probe", { key, shift: asked = shift, reach }).catch(() => null);
      if (!answer || isOver) break;
      if (answer.keys.length > lifted.length) carry(answer.keys);
      isSnapped = answer.shift.some((value, k) => value !== asked[k]);
      layer.classList.toggle("misplaced", !answer.is_free);
      show(isSnapped ? answer.shift : shift);
    }
    isAsking = false;
  }
  const putDown = () => {
    isOver = true;
    layer.remove();
    target?.classList.remove("target");
    for (const piece of lifted) piece.classList.remove("lifted");
  };
  return {
    move(event) {
      if (!shift && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < DRAG) return;
      if (!shift) image.after(layer, carry([key]) ?? "");
      shift = pointAt(image, event).map((value, k) => value - start[k]);
      target?.classList.remove("target");
      target = document.elementFromPoint(event.clientX, event.clientY)?.closest("[data-sheet]:not([aria-pressed=true])");
      target?.classList.add("target");
      if (!isSnapped) show(shift);
      if (!isAsking) probe();
    },
    async lift(event) {
      const frame = image.getBoundingClientRect(), isInside = event.clientX > frame.left && event.clientX < frame.right && event.clientY > frame.top && event.clientY < frame.bottom;
      isOver = true;
      if (shift && (target || isInside)) await move(target ? { sheet: Number(target.dataset.sheet) } : { shift, reach }, key);
      putDown();
    },
    cancel: putDown,
  };
}

export function editor(shapes, view, views) {
  const image = drawn(shapes, view, true), tools = h("div", { class: "row compact handling" });
  const index = () => view.keys.indexOf(selection.key);
  const turn = (degrees) => move({ turn: degrees, reach: SNAP.mouse / pixelsPerUnit(image) });
  const togglePin = () => pin([selection.key], !view.pinned.has(selection.key));
  const allKeys = view.numbers.flatMap((number) => (number === view.numbers[0] ? view.keys : view.keys.map((_, k) => `${number}:${k}`)));
  const isAllPinned = allKeys.length > 0 && allKeys.every((key) => view.pinned.has(key));
  function choose(key) {
    Object.assign(selection, { key, digest: job.result.digest });
    image.querySelector(".selected")?.classList.remove("selected");
    image.querySelector(`[data-copy="${key}"]`)?.classList.add("selected");
    const part = view.parts[index()], disabled = !part;
    const others = views.filter((other) => other.numbers.some((number) => number !== view.numbers[0]));
    const sheets = others.map((other) => other.numbers.find((number) => number !== view.numbers[0])).map((number) => [number, `Sheet ${number}`]);
    const to = select(sheets[0]?.[0] ?? "new", { ...Object.fromEntries(sheets), new: "A new sheet" }, () => {}, { disabled, "aria-label": "Another sheet" });
    filled(tools, h("b", { role: "status" }, part ? shapes[part.part][2] : "Drag any part"),
      button("Turn", () => turn(90), { disabled, "data-key": "turn", title: "R; with Shift, a small step", repeats: true }),
      field("Angle", input(part?.angle, (angle) => Number.isFinite(parseFloat(angle)) && move({ angle: parseFloat(angle.replace(",", ".")) }), { disabled, inputmode: "decimal", "data-key": "angle" }), "inline"),
      button(view.pinned.has(key) ? "Unpin" : "Pin", togglePin, { disabled, "data-key": "pin", title: "P" }),
      h("span", { class: "beside" }, button("Take it to", () => move({ sheet: Number(to.value) || 0 }), { disabled, "data-key": "take" }), to),
      button(`${isAllPinned ? "Unpin" : "Pin"} ${view.numbers.length > 1 ? "these sheets" : "the sheet"}`, () => pin(allKeys, !isAllPinned), { disabled: !allKeys.length, "data-key": "pin all" }));
  }
  const press = (event) => {
    choose(event.target.dataset.copy ?? null);
    return selection.key && drag(image, event);
  };
  const onKey = (event) => {
    const key = event.key.toLowerCase(), count = view.keys.length;
    if (key === "n") choose(view.keys[(index() + (event.shiftKey && index() >= 0 ? count - 1 : 1)) % count] ?? null);
    else if (index() < 0) return false;
    else if (event.key in ARROWS) moveByKey(ARROWS[event.key], event.shiftKey);
    else if (key === "r") turn(event.shiftKey ? 15 : 90);
    else if (key === "p") togglePin();
    else if (key === "escape") choose(null);
    else return false;
    return true;
  };
  const viewer = zoomable(image, { key: `${job.id}/result/${titleOf(view).replace(/\D*(\d+).*/, "$1")}`, label: KEYS, press, onKey });
  viewer.classList.add("editable");
  choose(selection.digest === job.result.digest && index() >= 0 ? selection.key : null);
  return [tools, viewer, h("p", { class: "notes" }, "A part that you move is pinned, and shows a dot. Keys: N chooses a part, the arrows move it (finely with Shift), R turns and P pins.",
    view.numbers.length > 1 && ` A move changes only sheet ${view.numbers[0]}.`)];
}
