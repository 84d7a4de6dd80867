// The rack: its table, which a job's own stock has too, and its screen.

import { materials } from "./cells.js";
import { button, counted, dropZone, field, h, input, picture, remover, select, tick } from "./dom.js";
import { act, hasJob, isUsed, job } from "./job.js";
import { takeFiles } from "./lists.js";
import { densityUnit, shown, shownDensity, shownMargins, sizeOf, unit } from "./units.js";

const USUAL = {
  mm: [[600, 300], [1000, 600], [2000, 1000], [2440, 1220], [2500, 1250], [2800, 2070], [3000, 1500], [3210, 2250]],
  in: [[20, 12], [24, 18], [48, 24], [60, 60], [96, 48], [120, 48], [120, 60]],
};
const GRAINS = { "": "Long side", length: "Length", width: "Width", no: "None" };
const COLUMNS = {
  name: "Name", length: "Length", width: "Width", quantity: "In stock", material: "Material", thickness: "Thick", cost: "Cost", grain: "Grain",
  margins: "Trim", density: "Density", offcut: "Offcut",
};

function plansFor(row) {
  const others = (row.planned ?? []).filter((plan) => plan.job !== job.id);
  if (!others.length || row.quantity == null) return false;
  const isShort = row.planned.reduce((sum, plan) => sum + plan.count, 0) > row.quantity;
  const links = others.map((plan, k) => [k > 0 && ", ", h("a", { href: `#${plan.job}/result` }, plan.title), ` (${plan.count})`]);
  return h("tr", { class: isShort ? "planned short" : "planned" }, h("td", { colspan: 13 }, "↑ Planned for ", links, isShort && `, but there ${row.quantity === 1 ? "is" : "are"} only ${row.quantity}`));
}

// `change` sends typed cells for the row, or null to remove it.
function stockRow(row, change, use) {
  const save = (column) => (value) => change({ [column]: value }, { quietly: true });
  const length = (column) => input(shown(row[column]), save(column));
  const label = row.name || sizeOf([row.length, row.width]);
  const cells = {
    name: input(row.name, save("name")), length: !row.file && length("length"), width: !row.file && length("width"),
    quantity: input(row.quantity, save("quantity"), { placeholder: "No limit", inputmode: "numeric" }),
    material: input(row.material, save("material"), { placeholder: "Any", list: "materials" }), thickness: length("thickness"),
    cost: input(row.cost && +row.cost.toFixed(4), save("cost"), { inputmode: "decimal" }), grain: select(row.grain, GRAINS, save("grain")),
    margins: input(shownMargins(row.margins), save("margins"), { title: "In place of the job’s margin: one length, or left, bottom, right, top" }),
    density: input(shownDensity(row.density), save("density"), { inputmode: "decimal" }), offcut: tick(row.offcut, save("offcut")),
  };
  const cell = ([column, words]) => {
    if (!cells[column]) return column === "length" && h("td", { colspan: 2, class: "drawn" }, row.shape ? [picture(row.shape, "#e3e7ea"), sizeOf(row.shape.size)] : row.error);
    cells[column].setAttribute("aria-label", words);
    return h("td", {}, cells[column]);
  };
  return [
    h("tr", { "aria-label": label, class: use && !use.checked ? "unused" : null }, use && h("td", {}, use), Object.entries(COLUMNS).map(cell),
      h("td", {}, remover(`Remove ${label}`, () => change(null, { removes: true })))),
    plansFor(row),
  ];
}

function stockTable(rows, hasUse) {
  const units = { length: unit(), width: unit(), thickness: unit(), margins: unit(), density: densityUnit() };
  return h("div", { class: "scrolls" }, h("table", { class: "grid stock" },
    h("thead", {}, h("tr", {}, hasUse && h("th", { class: "icon" }, "Use"),
      Object.entries(COLUMNS).map(([column, words]) => h("th", { class: column }, words, units[column] && h("small", {}, ` ${units[column]}`))), h("th", { class: "icon" }))),
    h("tbody", {}, rows)));
}

export const ownStock = () => stockTable(job.stock.map((row, at) => stockRow(row, (cells, more) => act("edit_stock", { at, cells }, more))));

function rackRow(row) {
  const quantity = () => job.rack.find(({ id }) => id === row.id)?.quantity ?? null;
  let seen = row.quantity;
  const change = async (cells, more) => {
    const answer = await act("edit_rack", () => ({ rack_id: row.id, cells, quantity: seen }), more);
    if (answer && cells && "quantity" in cells) seen = quantity();
    return answer;
  };
  const use = hasJob() && tick(isUsed(row), (isOn) => act("draw_on", { used: { [row.id]: isOn } }), { "aria-label": "Use in this job", "data-key": `use ${row.id}` });
  return stockRow(row, change, use);
}

function materialChoice() {
  const kinds = [...new Set(job.rack.map((row) => row.material))];
  const only = (suits) => () => act("draw_on", { used: Object.fromEntries(job.rack.map((row) => [row.id, suits(row)])) });
  return (kinds.length > 1 || !job.rack.every(isUsed)) && h("p", { class: "row samples" }, "Use",
    button("All of it", only(() => true)), kinds.length > 1 && kinds.map((kind) => button(`Only ${kind || "what names no material"}`, only((row) => row.material === kind))));
}

function adding() {
  const [length, width] = [h("input", { autocomplete: "off" }), h("input", { autocomplete: "off" })];
  const onsubmit = (event) => {
    event.preventDefault();
    const offcut = event.submitter?.value === "offcut" ? { offcut: true, quantity: 1 } : {};
    act("add_sheet", { cells: { length: length.value, width: width.value, ...offcut } });
  };
  return [
    h("p", { class: "row samples" }, "Add a usual size:",
      USUAL[unit() === "in" ? "in" : "mm"].map(([length, width]) => button(`${length} × ${width}`, () => act("add_sheet", { cells: { length, width } })))),
    h("form", { class: "row", onsubmit, "aria-label": "Another size" }, field(`Or another: length, ${unit()}`, length), field(`Width, ${unit()}`, width),
      h("button", {}, "Add sheets"), h("button", { value: "offcut" }, "Add an offcut")),
  ];
}

export function rackPanel(...heading) {
  const problems = job.rack_problems.length > 0 && h("div", { class: "notice bad" },
    h("b", {}, "The rack’s list was changed outside this page, and these rows cannot be read:"), job.rack_problems.map((problem) => h("p", {}, problem)),
    h("p", {}, "Mend them there. If you change the rack here instead, the list as it is now is kept beside it."));
  return h("section", { class: "panel rack" }, heading, problems,
    job.rack.length ? [hasJob() && materialChoice(), stockTable(job.rack.map(rackRow), hasJob())] : h("p", { class: "lead" }, "Nothing yet. Offcuts are used first, and then the cheapest sheets."),
    adding(), materials(),
    dropZone("Drop a stock list, or the drawing of a remnant", "A list is shown first, and you say where it goes", (files) => takeFiles(files, "stock")));
}

export function rackScreen() {
  const offcuts = job.rack.filter((row) => row.offcut).reduce((sum, row) => sum + (row.quantity ?? 1), 0);
  return [
    h("h1", {}, "The rack"),
    h("p", { class: "lead" }, `${counted(job.rack.filter((row) => !row.offcut).length, "kind")} of sheet and ${counted(offcuts, "offcut")}. `,
      "Every job draws on it, and “Mark as cut” on a result brings it up to date. It is the stock list in ", h("code", {}, job.rack_folder), "."),
    rackPanel(),
  ];
}
