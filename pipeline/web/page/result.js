// Step 5: the sheets or the pairs, and the files to take away.

import { button, counted, dropZone, filled, h, sentence } from "./dom.js";
import { act, address, hooks, job, upload } from "./job.js";
import { start } from "./run.js";
import { thumbnails, viewer } from "./viewer.js";

const MOST_LINKS = 200;

const download = (name, words = name, kind = "") => h("a", { href: address(`out/${name}?save`), download: name, class: kind }, words);
const reportLink = (name, words) => job.result.files.includes(name) && h("a", { href: address(`out/${name}`), target: "_blank", class: "button" }, words);

function gallery(result) {
  const stage = h("section", { class: "panel stage" });
  const list = thumbnails(result, result.views, (k) => {
    choose(k);
    stage.scrollIntoView({ block: "nearest" });
  });
  function choose(k) {
    const view = result.views[k];
    for (const [at, thumbnail] of [...list.children].entries()) thumbnail.setAttribute("aria-pressed", String(at === k));
    filled(stage, h("div", { class: "bar" }, h("h2", {}, `${view.title}, cut ${view.times === 1 ? "once" : `${view.times} times`}`),
      (view.files ?? []).map((name) => download(name, `Download ${name}`, "button"))),
    h("p", { class: "lead" }, view.about, !view.is_whole && " · not all of its parts are drawn here"), viewer(result, view));
  }
  choose(0);
  return [h("div", { class: "gallery" }, stage, result.views.length > 1 && list), result.more > 0 && h("p", { class: "lead" }, `${result.more} more are in the files.`)];
}

function cutList(result) {
  const headings = ["Cluster", `Length, ${result.unit}`, `Width, ${result.unit}`, "Quantity", "May turn", "Material"];
  const cell = (value) => h("td", {}, typeof value === "boolean" ? (value ? "yes" : "no") : value);
  return h("section", { class: "panel" },
    h("div", { class: "bar" }, h("h2", {}, "Cut list"), result.files.filter((name) => /^(clusters\.csv|packingsolver|cutlist|sparrow)/.test(name)).map((name) => download(name, `Download ${name}`, "button"))),
    h("table", {}, h("thead", {}, h("tr", {}, headings.map((words) => h("th", {}, words)))), h("tbody", {}, result.cut_list.map((row) => h("tr", {}, row.map(cell))))));
}

function notices(result) {
  const unread = job.drawings.filter((drawing) => drawing.error).map((drawing) => drawing.file);
  const again = result.made_by === "nest" || (!result.made_by && result.has_sheets) ? "nest" : "pair";
  return [
    result.digest !== job.digest && h("div", { class: "notice doubt row" }, h("p", {}, "The job has been changed since this result was made."), button("Run it again", () => start(again))),
    unread.length > 0 && h("div", { class: "notice bad" }, h("p", {}, `Not in this result, since ${unread.length > 1 ? "they" : "it"} could not be read: ${unread.join(", ")}`)),
    result.warnings.length > 0 && h("div", { class: "notice doubt" }, h("b", {}, `${counted(result.warnings.length, "warning")}: check before cutting`),
      result.warnings.map((warning) => h("p", {}, warning.message))),
  ];
}

export function resultStep() {
  const { result } = job;
  if (!result) return [h("h1", {}, "No result yet"), h("p", {}, button("Go to Run", () => hooks.go("run"), { class: "primary" }))];
  const isFresh = result.digest === job.digest, wasStopped = result.notes.some((note) => note.code === "stopped");
  const followOn = async () => {
    const { id } = job, made = await act("follow_on", {}, { quietly: true });
    job.id = id;
    if (made) hooks.open(made.id);
  };
  return [
    h("h1", {}, sentence(result.headline)), notices(result),
    h("p", { class: "row" }, h("a", { href: address("out.zip"), download: true, class: "button primary" }, "Download all"),
      reportLink("report.html", "Report to print"), reportLink("labels.html", "Labels"),
      isFresh && ["nest", "pair"].includes(result.made_by) && button("Search longer", () => start(result.made_by, true)),
      result.files.includes("stock-left.csv") && button("Next job, on the stock that is left", followOn, { class: "plain" })),
    gallery(result), !result.has_sheets && cutList(result),
    (!result.has_sheets || result.made_by === "place") &&
      dropZone("Drop your packer's answer here, to get sheets to cut", "A table of bin, x, y, w, h and id; or PackingSolver's answer", (files) => upload("place", files)),
    h("div", { class: "ways" },
      h("section", { class: "panel" }, h("h2", {}, "In short"), h("dl", {}, result.summary.map(([heading, words]) => [h("dt", {}, heading), h("dd", {}, words)])),
        h("ul", { class: "notes" }, result.notes.map((note) => h("li", {}, note.message.replace(/; pass --.*/, ""))))),
      h("section", { class: "panel" }, h("h2", {}, "Files"), h("p", { class: "files" }, result.files.slice(0, MOST_LINKS).map((name) => download(name))),
        result.commands.length > 0 && [
          h("h3", {}, wasStopped ? "The same search, to its end, from a terminal" : "The same result from a terminal"),
          h("p", { class: "lead" }, "In the folder ", h("code", {}, job.folder)), h("pre", { tabindex: 0 }, result.commands.join("\n"))])),
  ];
}
