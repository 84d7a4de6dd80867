// The controls of one row of the job list, which its card and its row of the table share.

import { button, filled, h, input, picture, remover, select } from "./dom.js";
import { act, copiesIn, job } from "./job.js";
import { shown, sizeOf } from "./units.js";

const GRAINS = { "": "None", length: "↔ length", width: "↕ width" };
const TURNS = { "": "Any", "0 90 180 270": "By 90°", "0 180": "By 180°", 0: "None" };
const COLORS = ["#b9d7ef", "#f9d8ac", "#bfe3ca", "#f3c6c8", "#d6cbea", "#ece1b0", "#b5e1e2", "#eacde0"];
const EDGES = { L1: "bottom", L2: "top", W1: "left", W2: "right" }, UNNAMED_BAND = "yes";

const bandOf = (row) => [...new Set(row.bands ?? [])].filter((band) => band && band !== UNNAMED_BAND).join(", ");

export function cellsOf(at, drawings) {
  const row = job.parts[at], figure = h("span", { class: "figure" }), size = h("span");
  const save = (column) => async (value) => {
    const answer = await act("edit_parts", () => ({ at: [at], cells: { [column]: typeof value === "function" ? value() : value } }), { quietly: true });
    show();
    return answer;
  };
  const toggled = (edge) => () => Object.keys(EDGES).filter((other, k) => Boolean(job.parts[at].bands?.[k]) !== (other === edge)).join(" ");
  const edges = Object.entries(EDGES).map(([edge, side]) => button(edge, () => save("edges")(toggled(edge)), { title: `Band the ${side} edge`, repeats: true }));
  const grain = select(row.grain === "no" ? "" : row.grain, GRAINS, (value) => save("grain")(value || (job.parts[at].group ? "no" : "")));
  const rotations = select(row.rotations, TURNS, save("rotations"), { title: "A grain settles the rotations" });
  const length = (column) => input(shown(row[column]), save(column));
  function show() {
    const now = job.parts[at], drawing = drawings.get(now.file);
    const shape = now.file ? drawing?.parts.find((part) => [part.id, ""].includes(now.part)) : { size: [now.length, now.width] };
    filled(figure, shape && picture(shape, COLORS[at % COLORS.length]));
    size.textContent = !shape ? "No longer in its drawing" : now.file && !now.part ? `${copiesIn(drawing)} parts, as drawn` : sizeOf(shape.size);
    [grain.value, rotations.value] = [now.grain === "no" ? "" : now.grain, now.rotations];
    rotations.disabled = Boolean(grain.value);
    for (const [k, edge] of edges.entries()) edge.setAttribute("aria-pressed", String(Boolean(now.bands?.[k])));
  }
  show();
  const label = row.name || row.file || size.textContent;
  return {
    label, figure, size, grain, rotations,
    name: input(row.name, save("name"), { title: row.file || null }), quantity: input(row.quantity, save("quantity"), { inputmode: "numeric" }),
    length: !row.file && length("length"), width: !row.file && length("width"), thickness: length("thickness"),
    material: input(row.material, save("material"), { list: "materials" }),
    edges: h("div", { class: "switcher edges", role: "group" }, edges), band: input(bandOf(row), save("band")),
    group: input(row.group, save("group")), priority: input(row.priority, save("priority"), { inputmode: "numeric" }),
    remove: remover(`Remove ${label}`, () => act("remove_part", { at }, { removes: true })),
  };
}

export const materials = () =>
  h("datalist", { id: "materials" }, [...new Set([...job.parts, ...job.rack, ...job.stock].map((row) => row.material))].filter(Boolean).map((value) => h("option", { value })));
