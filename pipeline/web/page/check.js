// Step 2: each drawing as it was read, to point at, with its doubts, layers and colours.

import { button, counted, field, filled, h, input, remover, switcher, withoutFile } from "./dom.js";
import { act, copiesIn, doubts, job, next } from "./job.js";
import { pointersOf, pointingArea, READING } from "./pointing.js";
import { sizeOf } from "./units.js";

const ROLES = { cut: "Cut", mark: "Mark", ignore: "Ignore" };
const opened = new Set();
let order = { job: "", files: [] };

function questions(drawing) {
  const { file } = drawing;
  return [...Map.groupBy(drawing.warnings, (warning) => warning.code).values()].map((alike) => {
    const [first, ...others] = alike.map((warning) => h("p", {}, withoutFile(warning.message, file)));
    return h("div", { class: "notice doubt" }, first, others.length > 0 && h("details", {}, h("summary", {}, `${others.length} more like this`), others),
      h("p", { class: "row" }, [...new Map(alike.flatMap((warning) => warning.remedies).map((remedy) => [remedy.label, remedy])).values()]
        .map(({ label, options }) => button(label, () => act("remedy", { file, options }, READING)))));
  });
}

function roles(drawing, kind, heading) {
  const rows = [...Map.groupBy(drawing[kind], (use) => use.name)].map(([name, uses]) => {
    const role = uses.toSorted((a, b) => b.count - a.count)[0].role.replace("bend or ignore", "mark");
    const swatch = kind === "colors" && h("i", { class: "swatch" });
    if (swatch) swatch.style.background = name === "green" ? "lime" : name;
    return h("li", {}, h("span", {}, swatch, name),
      switcher(`${heading} ${name} of ${drawing.file}`, role, ROLES, (chosen) => act("role", { file: drawing.file, kind, name, role: chosen }, READING)));
  });
  return rows.length > 0 && [h("h3", {}, `${heading}s`), h("ul", { class: "roles" }, rows)];
}

function corrections(drawing) {
  const chip = ({ word, words }) => h("li", {}, words, remover(`Take back: ${words}`, () => act("take_back", { file: drawing.file, options: [word] }, READING)));
  return h("ul", { class: "chips", "aria-label": "What you pointed at" }, pointersOf(drawing).map(chip));
}

// A value that is typed replaces the earlier one.
function typedOption({ file, options }, name, words, placeholder) {
  const given = options.filter((word) => word.startsWith(`--${name}=`)).map((word) => word.split("=")[1]).join(",");
  return field(words, input(given, (text) => act("reading_option", { file, name, text }, READING), { placeholder, "data-key": `${file} ${name}` }));
}

function body(drawing) {
  const { file, parts } = drawing, rows = job.parts.filter((row) => row.file === file);
  const removed = parts.filter((part) => !rows.some((row) => [part.id, ""].includes(row.part))).length;
  return h("div", { class: drawing.picture ? "split" : "" },
    drawing.picture && h("div", { class: "stays" }, pointingArea(drawing), corrections(drawing)),
    h("div", {},
      drawing.error && !drawing.warnings.length && h("div", { class: "notice bad" }, h("p", {}, withoutFile(drawing.error, file))),
      questions(drawing),
      (Boolean(drawing.picture) || drawing.options.length > 0) && h("p", { class: "row" }, typedOption(drawing, "scale", "Scale", "1, or 1:5"), /\.(pdf|ai)$/i.test(file) && typedOption(drawing, "pages", "Pages", "all, or 1,3-5")),
      roles(drawing, "layers", "Layer"), roles(drawing, "colors", "Colour"),
      drawing.notes.length > 0 && h("ul", { class: "notes" }, drawing.notes.map((note) => h("li", {}, withoutFile(note.message, file)))),
      h("p", { class: "row" },
        removed > 0 && button(`Bring back ${counted(removed, "removed part")}`, () => act("restore", { file })),
        drawing.options.length > 0 && button("Take back all my answers", () => act("take_back", { file, options: drawing.options }, READING), { class: "plain" }),
        button("Remove the drawing", () => act("remove_file", { file }, { removes: true }), { class: "plain" }))));
}

const isDoubtful = (drawing) => Boolean(drawing.error || drawing.warnings.length);

function panel(drawing) {
  const { file, parts } = drawing, key = `${job.id}/${file}`, holder = h("div");
  const largest = parts.toSorted((a, b) => b.length - a.length)[0];
  const contents = largest ? `${counted(copiesIn(drawing), "part")}${parts.length > 1 ? ", the largest" : ","} ${sizeOf(largest.size)}` : "left out";
  const ontoggle = ({ target }) => {
    opened[target.open ? "add" : "delete"](key);
    if (target.open && !holder.firstChild) filled(holder, body(drawing));
  };
  if (isDoubtful(drawing) || job.drawings.length === 1) opened.add(key);
  if (opened.has(key)) filled(holder, body(drawing));
  return h("details", { class: "panel drawing", open: opened.has(key), ontoggle },
    h("summary", {}, h("b", {}, file), h("span", {}, contents), h("em", { class: isDoubtful(drawing) ? "asks" : "fine" }, isDoubtful(drawing) ? "Needs a look" : "No doubts")), holder);
}

export function checkStep() {
  // Those in doubt come first, and then none moves while it is worked on.
  if (document.querySelector("main").dataset.step !== "check" || order.job !== job.id) {
    order = { job: job.id, files: job.drawings.toSorted((a, b) => isDoubtful(b) - isDoubtful(a)).map((drawing) => drawing.file) };
  }
  return [
    h("h1", {}, doubts() ? `${counted(doubts(), "doubt")} to settle` : "Nothing is in doubt"),
    h("p", { class: "lead" }, job.drawings.length
      ? "Filled shapes are the parts, and a red spot is a place in doubt. Click a region or a line to say what it is, or drag a box round an area. Two fingers or the right button move the picture."
      : "The job has no drawings."),
    job.drawings.toSorted((a, b) => order.files.indexOf(a.file) - order.files.indexOf(b.file)).map(panel),
    next("stock", "Next: stock and machine"),
  ];
}
