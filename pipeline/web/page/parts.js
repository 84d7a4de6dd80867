// Step 1: the parts, as cards with their pictures or as a table.

import { cellsOf, materials } from "./cells.js";
import { button, counted, dropZone, field, filled, h, input, notice, switcher, tick, withoutFile } from "./dom.js";
import { act, copiesIn, doubts, hooks, job, next, partCount, setOption } from "./job.js";
import { takeFiles, takePasted } from "./lists.js";
import { shown, unit } from "./units.js";

const SAMPLES = { brackets: "Steel brackets, for a laser", kitchen: "A kitchen, for a saw", glass: "Glass panes", stairs: "Plywood stairs" };
const COLUMNS = {
  name: "Name", quantity: "Quantity", length: "Length", width: "Width", material: "Material", thickness: "Thick", grain: "Grain",
  rotations: "Rotations", edges: "Edges", band: "Band", group: "Group", priority: "Priority",
};
const SHORT = { quantity: "Qty", rotations: "Turns", priority: "Prio" };
const HINTS = {
  edges: "Those that get a band: L1 and L2 along the length, W1 and W2 along the width",
  group: "Fronts of one group lie in a row, so that the grain runs on", priority: "If the stock is short, 1 is cut first",
};
const AT_A_TIME = 120, FEW = 8;

const chosenViews = new Map();
let total = h("span"), banding = h("span"), isTyping, sought = "";
// These boxes outlast a redrawing, since the next rectangle may be typed meanwhile.
const boxes = Object.fromEntries(["name", "length", "width", "quantity"].map((name) => [name, h("input", { autocomplete: "off", "data-key": `new ${name}`, value: name === "quantity" && "1" })]));
const pasted = h("textarea", { rows: 2, placeholder: "Any columns, with or without their headings" });

export function refreshParts() {
  total.textContent = `${counted(partCount(), "part")} of ${counted(job.parts.length, "kind")}`;
  banding.hidden = !("banding" in job.options || job.parts.some((row) => row.bands));
}

function card(cells, row) {
  const length = (words, column) => field(`${words}, ${unit()}`, cells[column]);
  return h("article", { class: "part", "aria-label": cells.label },
    h("figure", {}, cells.figure, h("figcaption", {}, cells.size, row.file && h("small", {}, row.file))), cells.remove,
    h("div", { class: "fields" },
      field("Name", cells.name, "wide"), field("Quantity", cells.quantity, "narrow"), !row.file && [length("Length", "length"), length("Width", "width")],
      field("Material", cells.material), length("Thickness", "thickness"), field("Grain", cells.grain), field("Rotations", cells.rotations)));
}

function tableRow(cells, row) {
  const cell = ([column, words]) => {
    if (!cells[column]) return column === "length" && h("td", { colspan: 2, class: "drawn" }, cells.size);
    cells[column].setAttribute("aria-label", words);
    return h("td", {}, row.file && ["edges", "band"].includes(column) && !row.bands ? "" : cells[column]);
  };
  return h("tr", { "aria-label": cells.label }, h("td", {}, cells.figure), Object.entries(COLUMNS).map(cell), h("td", {}, cells.remove));
}

function rows() {
  const drawings = new Map(job.drawings.map((drawing) => [drawing.file, drawing]));
  const view = chosenViews.get(job.id) ?? (job.parts.length > FEW || job.parts.every((row) => !row.file) ? "table" : "cards");
  const holder = view === "table" ? h("tbody") : h("div", { class: "cards" }), more = button("Show more", () => extend());
  let matching = [];
  const extend = () => {
    const start = holder.children.length;
    holder.append(...matching.slice(start, start + AT_A_TIME).map((at) => (view === "table" ? tableRow : card)(cellsOf(at, drawings), job.parts[at])));
    more.hidden = holder.children.length >= matching.length;
  };
  const find = (words) => {
    matching = [...job.parts.keys()].filter((at) => ["name", "material", "file", "group"].some((key) => job.parts[at][key].toLowerCase().includes(words.toLowerCase())));
    filled(holder);
    extend();
  };
  find(sought = job.parts.length > FEW ? sought : "");
  new IntersectionObserver(([entry]) => entry.isIntersecting && extend(), { rootMargin: "600px" }).observe(more);
  const forAll = (column) => async (value) => {
    const answer = await act("edit_parts", { at: matching, cells: { [column]: value } }, { quietly: true });
    find(sought);
    return answer;
  };
  const heading = ([column, words]) => h("th", { class: column, title: HINTS[column] }, SHORT[column] ?? words, ["length", "width", "thickness"].includes(column) && h("small", {}, ` ${unit()}`));
  const canBeKept = job.options.keep_together || job.drawings.some((drawing) => copiesIn(drawing) > 1);
  total = h("h2");
  banding = field(`Take off for each band, ${unit()}`, input(shown(job.options.banding), setOption("banding"), { placeholder: "Nothing" }), "long");
  refreshParts();
  return [
    h("div", { class: "bar compact" }, total,
      job.parts.length > FEW && field("Find", h("input", { type: "search", value: sought, oninput: (event) => find(sought = event.target.value) })),
      field("Material, all shown", input("", forAll("material"), { list: "materials" })), field(`Thickness, all, ${unit()}`, input("", forAll("thickness"))), banding,
      field("Sets of all this", input(job.options.copies ?? 1, setOption("copies"), { inputmode: "numeric" })),
      switcher("View", view, { cards: "Cards", table: "Table" }, (chosen) => hooks.draw(chosenViews.set(job.id, chosen)))),
    view === "cards" ? holder : h("div", { class: "scrolls" }, h("table", { class: "grid parts" },
      h("thead", {}, h("tr", {}, h("th", { class: "icon" }), Object.entries(COLUMNS).map(heading), h("th", { class: "icon" }))), holder)),
    h("p", { class: "centre" }, more),
    canBeKept && h("div", { class: "checks" }, h("label", {}, tick(job.options.keep_together, setOption("keep_together", false)), "Keep each drawing’s parts as drawn")),
  ];
}

function rectangles() {
  const onsubmit = async (event) => {
    event.preventDefault();
    const cells = Object.fromEntries(Object.entries(boxes).map(([name, box]) => [name, box.value]));
    event.target.reset();
    boxes.name.focus();
    if (await act("add_rectangle", { cells }) || boxes.name.value || boxes.length.value) return;
    for (const [name, box] of Object.entries(boxes)) box.value = cells[name];
  };
  const paste = async () => {
    if (pasted.value.trim() && await takePasted(pasted.value, "job")) pasted.value = "";
  };
  const isOpen = (isTyping === job.id) || !job.parts.length;
  return h("details", { class: "panel rectangles", open: isOpen, ontoggle: (event) => event.target.open || (isTyping = null) }, h("summary", {}, "Type or paste rectangles"),
    h("form", { class: "row", onsubmit, oninput: () => (isTyping = job.id), "aria-label": "A rectangle" }, field("Name", boxes.name, "wide"), field(`Length, ${unit()}`, boxes.length),
      field(`Width, ${unit()}`, boxes.width), field("Quantity", boxes.quantity), h("button", {}, "Add")),
    h("div", { class: "row" }, field("Or paste rows from a spreadsheet", pasted, "wide"), button("Add rows", paste)));
}

export function partsStep() {
  const isEmpty = !job.parts.length && !job.drawings.length;
  const unread = job.drawings.filter((drawing) => drawing.error).map((drawing) =>
    notice("bad", [h("b", {}, `${drawing.file} is left out. `), withoutFile(drawing.warnings.at(-1)?.message ?? drawing.error, drawing.file)],
      drawing.picture && button("See the drawing", () => hooks.go("check")), button("Remove it", () => act("remove_file", { file: drawing.file }, { removes: true }))));
  const drop = dropZone("Drop drawings and lists here", "DXF, DWG, SVG, PDF, Illustrator, LightBurn, CSV or a workbook, as many as you like", (files) => takeFiles(files, "job"), isEmpty ? "large" : "");
  return [
    isEmpty ? h("h1", {}, "What do you want to cut?") : h("h1", { class: "unseen" }, "Parts"),
    isEmpty ? [drop, h("p", { class: "row samples" }, "Or try a sample:",
      Object.entries(SAMPLES).map(([sample, words]) => button(words, () => act("sample", { sample }, { words: "Reading the sample" })))), rectangles()]
      : h("div", { class: "adding" }, drop, rectangles()),
    unread, materials(),
    job.parts.length > 0 && [rows(), doubts() ? next("check", `Next: check ${counted(doubts(), "doubt")}`) : next("stock", "Next: stock and machine")],
  ];
}
