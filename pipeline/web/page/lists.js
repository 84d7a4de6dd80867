// Files that are dropped, and rows that are pasted. A list is shown as a table first, with a role above each column.

import { button, counted, filled, h, notice, select, sentence, switcher, withoutFile } from "./dom.js";
import { act, hasJob, inTurn, job, query, say, upload } from "./job.js";
import { sizeOf, unit } from "./units.js";

const LIST = /\.(csv|tsv|txt|xlsx|xlsm|xls|ods)$/i, PASTED = "pasted rows.txt";
const USUAL = ["name", "quantity", "length", "width", "thickness", "material", "grain", "edges", "band", "group", "priority", "cost", "offcut", "file"];
const SHARED = ["name", "material", "note", "-"];
const UNITS = { mm: "mm", cm: "cm", m: "m", in: "Inches" };
const SIZE = /^(length|width|height|depth|size)$/;

function heading(list, column, change) {
  const roles = [...USUAL.filter((role) => list.roles.includes(role)), "note", "-", ...list.roles.filter((role) => !USUAL.includes(role))];
  const words = Object.fromEntries(roles.map((role) => [role, { note: "Just a note", "-": "Not read" }[role] ?? sentence(role)]));
  const label = column.heading || `column ${column.handle}`;
  const name = (named) => change({ columns: { ...list.choice.columns, ...named } });
  const setRole = (role) => {
    const holder = !SHARED.includes(role) && list.columns.find((other) => other !== column && other.role === role);
    name({ ...holder && { [holder.handle]: column.role }, [column.handle]: role });
  };
  const hasUnit = column.role === "thickness" || (SIZE.test(column.role) && column.unit);
  const setUnit = (chosen) => name({ [column.handle]: chosen ? `${column.role} (${chosen})` : column.role });
  return h("th", { class: ["note", "-"].includes(column.role) ? "unread" : null },
    h("div", {}, select(column.role, words, setRole, { "aria-label": `Role of ${label}`, "data-key": `role ${column.handle}` })),
    h("div", {}, h("small", {}, column.heading),
      hasUnit && select(column.unit, { ...!column.unit && { "": "unit" }, ...UNITS, ft: "Feet" }, setUnit, { "aria-label": `Unit of ${label}`, "data-key": `unit ${column.handle}`, class: "unit" })));
}

function readAs(list, { row, fault }) {
  if (!row) return fault ? sentence(fault) : list.kinds ? "Left out" : "";
  const inUnit = list.is_in_inches ? "in" : unit();
  const what = row.file ? [row.file, row.thickness && `, ${sizeOf([row.thickness], inUnit)}`] : sizeOf([row.length, row.width, row.thickness].filter(Boolean), inUnit);
  return [row.quantity != null && [h("b", {}, row.quantity), " of "], what];
}

function table(list, change) {
  return h("div", { class: "scrolls" }, h("table", { class: "list" },
    h("thead", {}, h("tr", {}, h("th", { class: "read" }, "Read as"), list.columns.map((column) => heading(list, column, change)))),
    h("tbody", {}, list.lines.map((line) => h("tr", { class: line.fault ? "faulty" : null },
      h("td", { class: "read" }, h("small", {}, line.line), readAs(list, line)), line.cells.map((cell) => h("td", {}, cell)))))),
  list.more > 0 && h("p", { class: "lead" }, `and ${counted(list.more, "more row")}`));
}

function remarks(list, change, skipping) {
  const plain = (message) => withoutFile(message, list.file);
  return [
    list.problems.map((problem) => notice("bad", plain(problem))),
    list.bad_rows > 0 && notice("bad", `${counted(list.bad_rows, "row")} cannot be read. Change a column’s role, or mend the list and bring it again.`,
      list.kinds > 0 && h("label", { class: "beside" }, h("input", { type: "checkbox", checked: skipping.isOn, onchange: skipping.toggle, "data-key": "skip" }), "Go on without them")),
    list.looks_like_parts && hasJob() && notice("doubt", "These look like parts to cut, and not like stock."),
    list.earlier > 0 && notice("doubt", `This list is in the job already, as ${counted(list.earlier, "row")}. Replace those, or add it once more?`),
    list.warnings.map(({ message, remedies }) => notice("doubt", plain(message), remedies.map(({ label, options }) => button(label, () => change({}, options))))),
    h("p", { class: "notes" }, [list.why, list.counts_rows_once && "No column is the quantity, so each row counts once.",
      ...list.notes.map((note) => `${plain(note.message)}.`)].filter(Boolean).join(" ")),
  ];
}

function ways(list) {
  if (list.choice.kind === "job") {
    const all = counted(list.count, "part");
    return list.earlier ? { add: `Add ${all} more`, replace: `Replace with these ${all}` } : { add: `Add ${all}` };
  }
  return {
    ...job.rack.length > 0 && { replace: `Replace the rack’s ${counted(job.rack.length, "row")}` },
    ...hasJob() && { own: "Only for this job" }, add: `Add ${counted(list.kinds, "row")} to the rack`,
  };
}

// Gives what the user chose for the list, or undefined if they cancelled.
function confirmed(batch, file, first, hasOthers) {
  const dialog = h("dialog", { "aria-label": "The list as it is read" });
  let list, hasChosen = false, answer;
  const read = (request) => inTurn(async () => draw(await query("preview", { batch, file, ...request() })));
  const change = (changes, remedy = []) => {
    hasChosen = true;
    read(() => ({ kind: list.choice.kind, choice: { ...list.choice, ...changes }, remedy }));
  };
  const asKind = (kind) => read(() => ({ kind }));
  const skipping = { isOn: false, toggle: () => draw(list, !skipping.isOn) };
  function draw(now, skips = false) {
    skipping.isOn = skips;
    list = now;
    const focused = document.activeElement.dataset.key, scrolled = dialog.querySelector(".scrolls")?.scrollLeft ?? 0;
    const offered = Object.entries(ways(list)), isSound = !list.problems.length && (!list.bad_rows || skips), isAstray = list.looks_like_parts && hasJob();
    const choose = (way) => () => {
      answer = { choice: list.choice, has_chosen: hasChosen, skips_bad_rows: skips, way };
      dialog.close();
    };
    filled(dialog,
      h("div", { class: "bar" }, h("h2", {}, file === PASTED ? "The pasted rows" : list.file),
        hasJob() && switcher("The list holds", list.choice.kind, { job: "Parts", stock: "Stock" }, asKind),
        list.has_bare_sizes && h("div", { class: "beside" }, "Sizes in", switcher("Sizes in", list.choice.unit || "mm", UNITS, (chosen) => change({ unit: chosen })))),
      h("div", { class: "remarks" }, remarks(list, change, skipping)), table(list, change),
      h("p", { class: "row end" }, button("Cancel", () => dialog.close(), { class: "plain" }), hasOthers && button("Leave this list out", choose("skip")),
        offered.map(([way, words], k) => button(words, choose(way), { disabled: !isSound, class: k === offered.length - 1 && !isAstray ? "primary" : null })),
        isAstray && button("They are parts", () => asKind("job"), { class: "primary" })));
    dialog.querySelector(".scrolls").scrollLeft = scrolled;
    [...dialog.querySelectorAll("[data-key]")].find((control) => control.dataset.key === focused)?.focus();
  }
  draw(first);
  document.body.append(dialog);
  dialog.showModal();
  dialog.querySelector(".primary:enabled")?.focus();
  // The dialog's own event comes a moment late, and the page would look idle meanwhile.
  return new Promise((resolve) => {
    const finish = () => {
      dialog.remove();
      resolve(answer);
    };
    dialog.addEventListener("close", finish);
    dialog.addEventListener("click", () => dialog.open || finish());
  });
}

// `to` is "job" or "stock": what the files are, unless the user says otherwise. Gives whether they were taken in.
export async function takeFiles(files, to) {
  const { batch, names, said } = await upload(files), lists = {}, taken = [];
  for (const file of names) {
    if (LIST.test(file)) {
      const kind = to === "job" ? "any" : to;
      const list = await inTurn(() => query("preview", { batch, file, kind }).catch((error) => say(said.push(error.message) && said)), `Reading ${file}`);
      if (!list) continue;
      const answer = await confirmed(batch, file, list, names.length > 1);
      if (!answer) return false;
      if (answer.way === "skip") {
        said.push(`${file}: it was left out.`);
        continue;
      }
      lists[file] = answer;
    }
    taken.push(file);
  }
  const removes = Object.values(lists).some(({ way }) => way === "replace");
  return taken.length > 0 && Boolean(await act("add_files", { batch, files: taken, to, lists }, { said, removes, isBrief: false, words: `Reading ${counted(taken.length, "file")}` }));
}

export const takePasted = (text, to) => takeFiles([new File([text], PASTED)], to);
