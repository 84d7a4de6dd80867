// Step 4: start a search, watch it, and stop it.

import { button, counted, field, filled, h, notice, select, sentence, tick } from "./dom.js";
import { act, address, ask, doubts, hasJob, hooks, inTurn, isUsed, job, query, say, setOption } from "./job.js";
import { thumbnails } from "./sheets.js";

const EXPORTS = { "": "Any packer: a CSV cut list", packingsolver: "PackingSolver", "cutlist-optimizer": "CutList Optimizer", sparrow: "sparrow" };
const CLUSTERS = { "": "2: pairs", 4: "4", 8: "8", 32: "32" };
const PAUSE = 250, MOST_PREVIEWED = 12;
const bar = h("progress", { max: 1, "aria-label": "Progress" }), status = h("p", { class: "lead", role: "status" }), preview = h("div", { id: "preview" });
let watching = 0, lastManner = "afresh";

const step = () => document.querySelector("main").dataset.step;

// The manner is "afresh"; "rest", which keeps the pins; "hand", which keeps every part where it is; or "longer".
export async function start(command, manner = "afresh") {
  say([]);
  const wasAtResult = step() === "result";
  if (!await inTurn(() => query("run", { command, manner: lastManner = manner }), "Starting")) return;
  job.run = { is_running: true, step: "Starting", fraction: 0 };
  await hooks.go("run", wasAtResult);
  watch(wasAtResult);
}

// `replaces` says that the run takes the place of the result among the browser's pages.
export async function watch(replaces = false) {
  const turn = ++watching;
  filled(preview);
  for (let seen = 0; hasJob(); await new Promise((resume) => setTimeout(resume, PAUSE))) {
    const now = await ask(address(`run?seen=${seen}`)).catch((error) => ({ error: error.message }));
    if (turn !== watching) return;
    const wasRunning = job.run.is_running;
    if (!now.is_running) return wasRunning && finish(now, replaces);
    job.run = now;
    if (!wasRunning) hooks.draw();
    bar.value = now.fraction;
    status.textContent = now.is_stopping ? "Stopping, and keeping the best so far" : `${now.step.replace(/^Writing.*/, "Writing the files")} · ${Math.floor(100 * now.fraction)}%`;
    if (now.best) {
      seen = now.previews;
      filled(preview, h("h2", {}, `Best so far: ${now.best.headline}`), thumbnails(now.best.shapes, now.best.views.slice(0, MOST_PREVIEWED)));
    }
  }
}

async function finish(ending, replaces) {
  const { id } = job;
  await act("show", {}, { quietly: true });
  if (id !== job.id) return;
  job.run = ending;
  await hooks.go(ending.is_done ? "result" : "run", replaces);
  if (ending.is_done && ending.is_no_better) say(["The longer search found nothing better, so the result stays as it was."]);
}

function running() {
  const stop = (keeps) => () => ask(address(`run?keeps=${keeps}`), "POST").catch((error) => say([error.message]));
  bar.value = job.run.fraction;
  return [
    h("h1", {}, lastManner === "hand" ? "Checking the layout" : "Searching"),
    h("section", { class: "panel" }, bar, status,
      h("p", { class: "row" }, button("Stop and keep the best", stop(true), { class: "primary" }), button("Cancel", stop(false), { class: "plain" }))),
    preview,
  ];
}

function failure(error) {
  const partial = async () => await setOption("partial")(true) && start("nest", lastManner);
  return h("div", { class: "notice bad" }, h("b", {}, "There is no new result"), error.split("\n").map((line) => h("p", {}, job.parts.some(({ name }) => name && line.startsWith(name)) ? line : sentence(line))),
    h("p", { class: "row" }, /stock|margin/.test(error) && button("Change the stock", () => hooks.go("stock")), /Nest what fits/.test(error) && button("Nest what fits", partial),
      job.outcome?.pinned.length > 0 && button("Back to the layout", () => hooks.go("result"))));
}

function beforehand() {
  const unread = job.drawings.filter((drawing) => drawing.error).length, open = doubts() - job.drawings.filter((drawing) => drawing.error && drawing.picture).length;
  const hint = (words, to, remedy) => notice("doubt", words, button(remedy, () => hooks.go(to)));
  return [
    job.outcome?.cut && hint("This job is marked as cut. To cut it once more, duplicate it in Jobs.", "result", "See its result"),
    !job.parts.length && hint("The job has no parts yet.", "parts", "Add parts"),
    unread > 0 && hint(`${counted(unread, "file")} could not be read, and will be left out.`, "check", "See why"),
    open > 0 && hint(`${counted(open, "doubt")} about the drawings ${open > 1 ? "are" : "is"} not settled.`, "check", "Settle"),
    !job.stock.length && !job.rack.some(isUsed) && !job.options.strip && hint("There is no stock yet. Nesting needs some.", "stock", "Choose stock"),
    !("spacing" in job.options) && hint("No kerf is set, so parts may touch, and the width of the cut comes out of them.", "stock", "Set the kerf"),
  ];
}

export function runStep() {
  if (job.run.is_running) return running();
  const { options } = job, pins = job.outcome?.pinned.length;
  return [
    h("h1", {}, "Run"), job.run.error && failure(job.run.error), beforehand(),
    h("div", { class: "ways" },
      h("section", { class: "panel" }, h("h2", {}, "Sheets to cut"),
        h("p", { class: "lead" }, "Lays the parts out on your stock. You get a file for each sheet, a report to print, and labels."),
        pins > 0 ? [button("Nest afresh", () => start("nest")), button(`Nest the rest, round ${counted(pins, "pinned part")}`, () => start("nest", "rest"), { class: "primary" })]
          : button("Nest", () => start("nest"), { class: "primary" })),
      h("section", { class: "panel" }, h("h2", {}, "A cut list for your own packer"),
        h("p", { class: "lead" }, "Joins the parts in tight pairs, each in a rectangle. Pack those in the program that you have, and bring its answer back."),
        field("Your packer", select(options.export ?? "", EXPORTS, setOption("export"))),
        (options.cuts ?? "any") === "any" && [
          field("Most parts in one rectangle", select(options.max_cluster ?? "", CLUSTERS, setOption("max_cluster"))),
          h("div", { class: "checks" }, h("label", {}, tick(options.shape, (isOn) => setOption("shape")(isOn ? "true" : "")), "Interlock the outlines")),
        ],
        button("Pair", () => start("pair"), { class: "primary" }))),
  ];
}
