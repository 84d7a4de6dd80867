// The frame of the page: which screen and which step, undo and redo, and files that are dropped anywhere on it.

import { checkStep } from "./check.js";
import { button, filled, h, input, switcher } from "./dom.js";
import { act, ask, doubts, hasJob, hooks, inTurn, isIdle, job, partCount, query, say, setOption, stepBack, takeIn } from "./job.js";
import { jobsScreen } from "./jobs.js";
import { takePasted } from "./lists.js";
import { partsStep, refreshParts } from "./parts.js";
import { rackScreen } from "./rack.js";
import { resultStep } from "./result.js";
import { runStep, watch } from "./run.js";
import { stockStep } from "./stock.js";
import { unit } from "./units.js";

const STEPS = {
  parts: ["Parts", partsStep],
  check: ["Check", checkStep],
  stock: ["Stock and machine", stockStep],
  run: ["Run", runStep],
  result: ["Result", resultStep],
};
const SCREENS = { jobs: ["Jobs", jobsScreen], rack: ["Rack", rackScreen] };
const EMPTY = { name: "", options: {}, parts: [], stock: [], rack: [], rack_off: [], rack_problems: [], drawings: [], problems: [], machines: [], jobs: [] };
const main = document.querySelector("main"), byId = (id) => document.getElementById(id);
const steps = Object.keys(STEPS).map((name) => button("", () => hooks.go(name), { "data-step": name }));
const ways = { undo: "↶ Undo", redo: "↷ Redo" }, stepBackButtons = Object.entries(ways).map(([way, words]) => button(words, () => stepBack(way), { "data-way": way }));
let step = "parts", lastJob;

const place = () => (hasJob() ? `#${job.id}/${step}` : `#${job.id}`);
const isTyping = (box = document.activeElement) => box.matches("textarea, input:not([type=checkbox])") && box.value !== box.defaultValue;

function drawSteps() {
  const badges = { parts: partCount(), check: doubts() };
  for (const [k, tab] of steps.entries()) {
    const name = tab.dataset.step;
    tab.setAttribute("aria-current", name === step ? "step" : "false");
    filled(tab, h("i", {}, k + 1), STEPS[name][0], badges[name] > 0 && h("b", { class: name }, badges[name].toLocaleString("en")));
  }
  for (const control of stepBackButtons) {
    const { way } = control.dataset, label = job.history[way];
    Object.assign(control, { disabled: !label, title: label ? `${ways[way].slice(2)}: ${label}` : `Nothing to ${way}` });
  }
  document.title = [hasJob() ? job.name : SCREENS[job.id][0], "hullpair"].filter(Boolean).join(" · ");
}

const quit = () => inTurn(async () => {
  const { quits } = await ask("quit", "POST");
  if (!quits && !(confirm("A search is running. Quit anyway, and give it up?") && await ask("quit?anyway", "POST"))) return;
  const farewell = h("main", {}, h("h1", {}, "hullpair has quit"), h("p", { class: "lead" }, "Your jobs are saved. You can close this tab."));
  for (const part of document.body.children) part.style.display = "none";
  document.body.append(farewell);
});

function drawHeader() {
  const rename = (name) => act("rename", { name }, { quietly: step !== "result", words: "Naming the job" });
  const isBlank = () => hasJob() && !job.history.undo && !job.parts.length && !job.drawings.length && !job.name;
  const fresh = () => (isBlank() ? hooks.go("parts") : inTurn(() => ask("jobs", "POST")).then((made) => made && hooks.open(made.id)));
  filled(byId("job"),
    hasJob() && input(job.name, rename, { "aria-label": "Name of the job", placeholder: "Name of the job" }),
    job.id !== "jobs" && switcher("Units", unit(), { mm: "mm", in: "Inches" }, setOption("output_units", false)));
  filled(byId("places"), Object.entries(SCREENS).map(([name, [words]]) => button(words, () => hooks.open(name), { "aria-current": job.id === name ? "page" : "false" })),
    button("New job", fresh), button("Quit", quit, { class: "plain" }));
  const back = !hasJob() && lastJob && (job.id === "rack" || job.jobs.some(({ id }) => id === lastJob.id));
  if (!hasJob()) filled(byId("steps"), back && button(`← Back to ${lastJob.name || "the job"}`, () => hooks.open(lastJob.id, lastJob.step)));
  else if (!steps[0].isConnected) filled(byId("steps"), steps);
}

hooks.refresh = () => {
  drawSteps();
  refreshParts();
};

hooks.draw = () => {
  const focused = main.contains(document.activeElement) && (document.activeElement.dataset.key ?? "");
  drawSteps();
  drawHeader();
  const problems = job.problems.length > 0 && h("div", { class: "notice bad" },
    h("b", {}, "Files were changed outside this page, and this cannot be read:"), job.problems.map((problem) => h("p", {}, problem)));
  filled(main, problems, (hasJob() ? STEPS[step] : SCREENS[job.id])[1]());
  main.dataset.step = hasJob() ? step : job.id;
  if (hasJob()) lastJob = { id: job.id, name: job.name, step };
  if (focused !== false) ([...main.querySelectorAll("[data-key]")].find((control) => control.dataset.key === focused) ?? main).focus({ preventScroll: true });
};

// `replaces` is for a place that the browser's Back should not return to.
function arrive(name, replaces) {
  step = Object.hasOwn(STEPS, name) ? name : "parts";
  if (place() !== location.hash) history[replaces ? "replaceState" : "pushState"](null, "", place());
  document.querySelector("dialog")?.close();
  hooks.draw();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
}

hooks.go = (name, replaces = false) => inTurn(() => arrive(name, replaces));

hooks.open = (wanted, at = "parts", replaces = false) => inTurn(async () => {
  const show = (id) => {
    Object.assign(job, EMPTY, { id, history: {}, outcome: null, result: null, moved: null, run: {} });
    return query("show").then(takeIn);
  };
  say([]);
  await show(/^(job-\d+|rack|jobs)$/.test(wanted) ? wanted : (await ask("jobs")).id).catch(async (error) => {
    await show("jobs");
    say([error.message]);
  });
  arrive(at, replaces);
  watch();
}, "Opening");

function follow() {
  const [id, at] = location.hash.slice(1).split("/");
  if (id === job.id) hooks.go(at, true);
  else hooks.open(id, at, true);
}

// Another window may have changed the rack or the job.
function catchUp() {
  if (!job.id || !isIdle() || isTyping() || document.querySelector("dialog")) return;
  const id = job.id, known = (state) => JSON.stringify(Object.keys(state).filter((key) => key !== "messages").map((key) => job[key]));
  query("show").then((state) => {
    const isChanged = known(state) !== JSON.stringify(Object.entries(state).filter(([key]) => key !== "messages").map(([, value]) => value));
    if (isChanged && id === job.id && isIdle() && !isTyping()) act("show");
  }, () => {});
}

addEventListener("popstate", follow);
addEventListener("focus", catchUp);
addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key) || isTyping() || document.querySelector("dialog")) return;
  event.preventDefault();
  stepBack(key === "y" || event.shiftKey ? "redo" : "undo");
});
addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain"), to = { parts: "job", stock: "stock", rack: "stock" }[main.dataset.step];
  if (to && text.trim() && !document.activeElement.matches("input, textarea") && !document.querySelector("dialog")) takePasted(text, to);
});
addEventListener("beforeunload", (event) => {
  if (document.activeElement.dataset.saves !== undefined && isTyping()) event.preventDefault();
});
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dragging"));
addEventListener("drop", async (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  const files = [...event.dataTransfer.files];
  if (!files.length || document.querySelector("dialog")) return;
  if (job.id === "jobs") await hooks.open((await ask("jobs", "POST")).id);
  if (!main.querySelector(".drop")) await hooks.go("parts");
  main.querySelector(".drop").take(files);
});

filled(byId("history"), stepBackButtons);
follow();
