// Step 5: the sheets or the pairs, and the files to take away.

import { button, counted, dropZone, filled, h, notice, sentence } from "./dom.js";
import { editor, selection, sheetViews } from "./editor.js";
import { act, address, hooks, job, setOption, upload } from "./job.js";
import { start } from "./run.js";
import { drawn, thumbnails, timesOf, titleOf } from "./sheets.js";
import { zoomable } from "./zoom.js";

const MOST_LINKS = 200, FEW = 6;
let shownSheet = { job: "", number: 0 };

// While parts are moved, the files are of another layout.
function link(path, words, kind = "", more = {}) {
  if (job.moved) return h("a", { class: kind, "aria-disabled": "true", title: "First keep the layout, or discard the moves" }, words);
  return h("a", { href: address(path), class: kind, ...more }, words);
}

const download = (name, words = name, kind = "") => link(`out/${name}?save`, words, kind, { download: true });
const reportLink = (name, words) => job.result.files.includes(name) && link(`out/${name}`, words, "button", { target: "_blank" });
const onResult = (action, more) => () => act(action, { digest: job.result.digest }, more);

function gallery(result) {
  const views = result.has_sheets ? sheetViews() : result.views, shapes = { ...result.shapes, ...job.moved?.shapes };
  const stage = h("section", { class: "panel stage" }), idOf = (view) => view.numbers?.[0] ?? view.title;
  const list = thumbnails(shapes, views, (k) => {
    choose(k);
    stage.scrollIntoView({ block: "nearest" });
  });
  function choose(k) {
    const view = views[k], times = timesOf(view), isEditable = result.has_sheets && view.is_whole && !job.outcome.cut;
    const files = result.files.filter((name) => name.startsWith(`sheet-${String(view.numbers?.[0]).padStart(3, "0")}.`));
    shownSheet = { job: job.id, number: idOf(view) };
    for (const [at, thumbnail] of [...list.children].entries()) thumbnail.setAttribute("aria-pressed", String(at === k));
    filled(stage, h("div", { class: "bar compact" }, h("h2", {}, `${titleOf(view)}, cut ${times === 1 ? "once" : `${times} times`}`, h("small", {}, view.about)),
      files.map((name) => download(name, `Download ${name}`, "button"))),
    isEditable ? editor(shapes, view, views) : zoomable(drawn(shapes, view, true), { key: `${job.id}/result/${idOf(view)}`, label: "Drawing. Plus and minus zoom, and the arrows move it." }),
    !view.is_whole && h("p", { class: "notes" }, "Not all of its parts are drawn here."),
    view.offcut_sizes?.length > 0 && h("p", { class: "notes offcuts" }, `Offcuts to keep: ${view.offcut_sizes.join("; ")}`));
  }
  const followed = selection.isFollowed ? views.findIndex((view) => view.keys?.includes(selection.key)) : -1;
  const last = shownSheet.job === job.id ? views.findIndex((view) => (view.numbers ?? [view.title]).includes(shownSheet.number)) : -1;
  selection.isFollowed = false;
  choose(followed >= 0 ? followed : Math.max(last, 0));
  queueMicrotask(() => {
    const { offsetLeft, offsetTop } = list.querySelector("[aria-pressed=true]");
    list.scrollTo(offsetLeft - list.clientWidth / 3, offsetTop - list.clientHeight / 3);
  });
  return [h("div", { class: "gallery" }, stage, (views.length > 1 || result.has_sheets) && list), result.more > 0 && h("p", { class: "lead" }, `${result.more} more are in the files.`)];
}

// It lies over the foot of the page, so that the sheet does not move under the pointer when it appears.
function movesBar() {
  const { pinned, cut } = job.outcome, faults = job.moved?.views.flatMap((view) => view.faults) ?? [];
  const isBlocked = Boolean(job.moved?.views.some((view) => view.has_faulty_pins));
  if (cut || !(pinned.length || job.moved)) return false;
  const said = faults.length ? h("div", { class: "faults", role: "status" }, faults.map((fault) => h("p", {}, fault.replace(/^sheet/, "Sheet"))),
    !isBlocked && h("small", {}, "“Nest the rest” moves what is not pinned out of the way."))
    : h("p", { role: "status" }, `${counted(pinned.length, "part")} pinned.`, job.moved && " Keep the layout to have it checked, and to get its files.");
  return h("footer", { class: "moves" }, said,
    job.moved ? button("Discard the moves", onResult("discard_moves", { removes: true }), { class: "plain" })
      : button("Unpin all", () => act("pin", { digest: job.result.digest, keys: pinned, is_pinned: false }, { removes: true }), { class: "plain" }),
    button("Nest the rest", () => start("nest", "rest"), { class: job.moved && !faults.length ? null : "primary", disabled: isBlocked }),
    job.moved && button("Keep this layout", () => start("nest", "hand"), { class: faults.length ? null : "primary", disabled: faults.length > 0 }));
}

function cutList(result) {
  const headings = ["Cluster", `Length, ${result.unit}`, `Width, ${result.unit}`, "Quantity", "May turn", "Material"];
  const cell = (value) => h("td", {}, typeof value === "boolean" ? (value ? "yes" : "no") : value);
  return h("section", { class: "panel" },
    h("div", { class: "bar" }, h("h2", {}, "Cut list"), result.files.filter((name) => /^(clusters\.csv|packingsolver|cutlist|sparrow)/.test(name)).map((name) => download(name, `Download ${name}`, "button"))),
    h("table", {}, h("thead", {}, h("tr", {}, headings.map((words) => h("th", {}, words)))), h("tbody", {}, result.cut_list.map((row) => h("tr", {}, row.map(cell))))));
}

function forThePacker(result) {
  const settings = result.for_the_packer.map(([name, value], k) => [k > 0 && "; ", `${name.replace(/^./, (letter) => letter.toLowerCase())} `, h("b", {}, value)]);
  const canGain = result.summary.some(([heading]) => heading === "Try") && (job.options.cuts ?? "any") === "any";
  return [
    notice("good packer", ["Set your packer to: ", settings, ". The cut list’s sizes include neither. Lock the rectangles that may not turn."]),
    canGain && notice("doubt", "These parts have many bays and holes, so interlocking them may save much more.", button("Interlock the outlines", async () => await setOption("shape")("true") && start("pair"))),
  ];
}

function ofTheRack({ cut, lacking, rivals }) {
  const again = () => start("nest");
  const without = (id) => async () => await act("draw_on", { used: { [id]: false } }, { quietly: true }) && again();
  const listed = (words, entries) => entries.length > 0 && h("div", {}, h("h3", {}, words), h("ul", {}, entries.map((entry) => h("li", {}, entry))));
  return [
    cut && h("div", { class: "notice good row" },
      h("details", { open: cut.taken.length + cut.added.length < FEW },
        h("summary", {}, h("b", {}, `Cut on ${new Date(`${cut.date}T12:00`).toLocaleDateString(undefined, { dateStyle: "medium" })}.`), cut.own_offcuts ? " It was cut from the job’s own stock, whose offcuts are not in the rack." : " The rack is up to date."),
        h("div", { class: "booked" }, listed("Taken off", cut.taken), listed("Put in", cut.added))),
      cut.own_offcuts && button("Put them in the rack", () => act("keep_own_offcuts")), button("Not cut after all", () => act("mark_as_not_cut"))),
    lacking.length > 0 && notice("bad", `${sentence(lacking.join("; "))}.`, button("Nest on what there is", again)),
    rivals.map(({ id, what, quantity, jobs }) => notice("doubt rival",
      [jobs.map((other, k) => [k > 0 && " and ", h("a", { href: `#${other.job}/result` }, other.title)]), ` ${jobs.length > 1 ? "count" : "counts"} on ${what} too, and the rack has only ${quantity}.`],
      button("Nest without it", without(id)))),
  ];
}

function notices(result, outcome) {
  const unread = job.drawings.filter((drawing) => drawing.error).map((drawing) => drawing.file);
  const again = () => (result.has_sheets && outcome.made_by !== "place" ? start("nest", "rest") : start("pair"));
  return [
    ofTheRack(outcome),
    outcome.is_stale && notice("doubt", "The job has been changed since this result was made.", !outcome.cut && button("Run it again", again)),
    outcome.has_set_aside && notice("good", "The sheets that were nested before are kept.", button("Back to those sheets", onResult("back_to_the_sheets"))),
    !result.has_sheets && forThePacker(result),
    unread.length > 0 && notice("bad", `Not in this result, since ${unread.length > 1 ? "they" : "it"} could not be read: ${unread.join(", ")}`),
    result.warnings.length > 0 && h("div", { class: "notice doubt" }, h("b", {}, `${counted(result.warnings.length, "warning")}: check before cutting`),
      result.warnings.map((warning) => h("p", {}, sentence(warning.message)))),
  ];
}

async function takeAnswer(files) {
  const { batch, names, said } = await upload(files);
  if (names.length) act("place", { batch, files: names }, { said, words: "Checking the answer" });
}

export function resultStep() {
  const { result, outcome } = job;
  if (!result) return [h("h1", {}, "No result yet"), h("p", {}, button("Go to Run", () => hooks.go("run"), { class: "primary" }))];
  const wasStopped = result.notes.some((note) => note.code === "stopped"), disabled = Boolean(job.moved);
  return [
    h("div", { class: "bar top" }, h("h1", {}, sentence(result.headline)),
      h("p", { class: "row" }, link("out.zip", "Download all", "button primary", { download: true }), reportLink("report.html", "Report to print"), reportLink("labels.html", "Labels"),
        !outcome.is_stale && !outcome.cut && ["nest", "pair"].includes(outcome.made_by) && button("Search longer", () => start(outcome.made_by, "longer"), { disabled }),
        result.takes.length > 0 && !outcome.cut && button("Mark as cut", onResult("mark_as_cut"), { disabled, title: "Takes its sheets off the rack, and puts its offcuts in" }))),
    notices(result, outcome), gallery(result), !result.has_sheets && cutList(result),
    (!result.has_sheets || outcome.made_by === "place") &&
      dropZone("Drop your packer's answer here, to get sheets to cut", "A table of bin, x, y, w, h and id; or PackingSolver's answer", takeAnswer),
    h("div", { class: "ways" },
      h("section", { class: "panel" }, h("h2", {}, "In short"),
        h("dl", {}, result.summary.filter(([heading]) => heading !== "Try").map(([heading, words]) => [h("dt", {}, heading), h("dd", {}, words)])),
        h("ul", { class: "notes" }, result.notes.map((note) => h("li", {}, sentence(note.message))))),
      h("section", { class: "panel" }, h("h2", {}, "Files"), h("p", { class: "files" }, result.files.slice(0, MOST_LINKS).map((name) => download(name))),
        outcome.commands.length > 0 && [
          h("h3", {}, wasStopped ? "The same search, to its end, from a terminal" : "The same result from a terminal"),
          h("p", { class: "lead" }, "In the folder ", h("code", {}, job.folder)), h("pre", { tabindex: 0 }, outcome.commands.join("\n"))])),
    movesBar(),
  ];
}
