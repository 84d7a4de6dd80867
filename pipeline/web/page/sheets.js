// Pictures of sheets and clusters: small, and large with names.

import { h, svg } from "./dom.js";
import { viewBoxOf } from "./zoom.js";

const TALLEST_NAME = 1 / 45;

function ranges(numbers) {
  const starts = numbers.filter((number, k) => numbers[k - 1] !== number - 1), ends = numbers.filter((number, k) => numbers[k + 1] !== number + 1);
  return starts.map((start, k) => (start === ends[k] ? start : `${start}-${ends[k]}`)).join(", ");
}

export const titleOf = (view) => view.title ?? `Sheet${view.numbers.length > 1 ? "s" : ""} ${ranges(view.numbers)}`;

export const timesOf = (view) => view.times ?? view.numbers.length;

export function drawn(shapes, view, withNames = false) {
  const tallest = TALLEST_NAME * Math.max(...view.size);
  const parts = view.parts.map(({ part, transform }, k) => {
    const [d, fill, name] = shapes[part], key = view.keys?.[k];
    const kinds = ["piece", view.pinned?.has(key) && "pinned", view.misplaced?.includes(key) && "misplaced"];
    return svg("path", { d, fill, transform, class: kinds.filter(Boolean).join(" "), "data-copy": key }, withNames && svg("title", {}, `${part} · ${name}`));
  });
  const names = withNames && view.parts.map(({ part, label: [x, y, angle, size] }, k) =>
    svg("g", { transform: `translate(${x} ${-y}) rotate(${-angle}) scale(${Math.min(size, tallest) / 10})` },
      svg("text", {}, shapes[part][2]), view.pinned?.has(view.keys[k]) && svg("path", { d: "M0 -10h0", class: "pin" })));
  return svg("svg", { viewBox: viewBoxOf([0, 0, ...view.size]), role: "img", "aria-label": `${titleOf(view)}: ${view.about}` },
    svg("g", { transform: "scale(1 -1)" }, svg("path", { d: view.stock, class: "board" }), view.offcuts && svg("path", { d: view.offcuts, class: "offcut" }),
      parts, withNames && view.cuts && svg("path", { d: view.cuts, class: "cuts" })), names);
}

export function thumbnails(shapes, views, choose) {
  const properties = (view, k) => (choose ? { type: "button", onclick: () => choose(k), "data-sheet": view.numbers?.[0], class: view.faults?.length ? "faulty" : null } : {});
  return h("div", { class: "thumbnails" }, views.map((view, k) =>
    h(choose ? "button" : "div", properties(view, k), drawn(shapes, view), h("span", {}, titleOf(view), timesOf(view) > 1 && h("b", {}, ` × ${timesOf(view)}`)))));
}
