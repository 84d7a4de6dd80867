// The screen's state as the server last told it, and the one way to change it. A screen is a job, "rack" or "jobs".

import { button, filled, h, sentence } from "./dom.js";

const base = new URL("..", import.meta.url).pathname;
const BRIEFLY = 8000;

export const job = {};
export const hooks = { draw() {}, refresh() {}, go() {}, open() {} };
export const address = (path) => `${base}${job.id}/${path}`;
export const hasJob = () => job.id.startsWith("job-");

export async function ask(path, method = "GET", body = undefined) {
  let response;
  try {
    response = await fetch(path.startsWith("/") ? path : base + path, { method, body });
  } catch {
    throw new Error("hullpair is not running. Start it again; your job is saved.");
  }
  if (response.status === 403) throw new Error(await response.text());
  const answer = await response.json().catch(() => ({ error: "something went wrong; your job is as it was" }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

// For what changes nothing, and so need not wait its turn.
export const query = (action, request = {}) => ask(address(`do/${action}`), "POST", JSON.stringify(request));

let fading;

export function say(messages, { offersUndo = false, isBrief = offersUndo } = {}) {
  const lines = messages.flatMap((message) => message.split("\n"));
  filled(document.getElementById("messages"), lines.length > 0 && h("div", { class: "message" },
    h("div", { tabindex: 0 }, lines.map((line) => h("p", {}, sentence(line)))),
    offersUndo && button("Undo that", () => stepBack("undo")), button("Close", () => say([]))));
  clearTimeout(fading);
  if (isBrief) fading = setTimeout(() => say([]), BRIEFLY);
}

let queue = Promise.resolve(), waiting = 0, drawings = 0;

export const isIdle = () => waiting === 0;

// One request at a time, in the order of the clicks. Gives undefined if it failed, which has then been said.
export function inTurn(work, words = "") {
  const busy = document.getElementById("busy");
  document.body.dataset.waiting = ++waiting;
  queue = queue.then(async () => {
    busy.textContent = words;
    try {
      return await work();
    } catch (error) {
      say([error.message]);
    } finally {
      busy.textContent = "";
      document.body.dataset.waiting = --waiting;
    }
  });
  return queue;
}

// The pictures of a result are large, so they are fetched only when they have changed.
async function fetchResult() {
  const { outcome } = job;
  if (outcome?.digest !== job.result?.digest) job.result = outcome ? (await query("result")).result : null;
  const moves = outcome?.moves && `${outcome.digest} ${outcome.moves} ${outcome.pinned}`;
  if (moves !== job.moved?.moves) job.moved = moves ? { ...await query("moved_sheets"), moves } : null;
}

export async function takeIn(state) {
  Object.assign(job, state);
  await fetchResult().catch((error) => {
    job.result = job.moved = null;
    say([error.message]);
  });
}

// A job's rows are named by their places on the screen. So `job.seen` stands for the rows that are drawn, and an edit
// that was made before they were drawn anew is void.
async function send(action, request, { quietly = false, said = [], drawn = drawings, removes = false, isBrief = removes }) {
  const isByPlace = "at" in request, seen = job.seen;
  if (isByPlace && drawn !== drawings) throw new Error("the list changed meanwhile; do that again");
  const state = await query(action, isByPlace ? { ...request, seen } : request).catch(async (error) => {
    if (/another window|changed elsewhere|goes on past it/.test(error.message)) await send("show", {}, {});
    throw error;
  });
  const isElsewhere = state.seen !== seen && !isByPlace && !state.drawings;
  const isRedrawn = !quietly || (state.seen !== seen && !isByPlace);
  await takeIn(isElsewhere && quietly ? await query("show") : state);
  if (isRedrawn && state.seen !== seen) drawings++;
  say([...said, ...removes ? [`Done: ${job.history.undo}.`] : [], ...state.messages], { offersUndo: removes, isBrief });
  (isRedrawn ? hooks.draw : hooks.refresh)();
  return state;
}

// `quietly` leaves the screen as it is, so that typing is not disturbed. `removes` offers to undo it.
// The request may be a function, which is called when its turn has come.
export const act = (action, request = {}, more = {}) => {
  const drawn = drawings;
  return inTurn(() => send(action, typeof request === "function" ? request() : request, { ...more, drawn }), more.words);
};

export const stepBack = (way) => inTurn(() => job.history[way] && send("step_back", { way, stamp: job.history.stamp }, { isBrief: true }));

export const setOption = (name, quietly = true) => (value) => act("options", { options: { [name]: value } }, { quietly });

// Gives the `batch` in which the files wait, the names of those that arrived, and what there is to say of the others.
export const upload = (files) => inTurn(async () => {
  const batch = crypto.randomUUID(), names = [], said = [], busy = document.getElementById("busy");
  for (const file of files) {
    busy.textContent = `Reading ${file.name}`;
    try {
      if (names.includes(file.name)) throw new Error(`${file.name}: two files have this name; rename one, and add it again`);
      await ask(address(`upload?batch=${batch}&name=${encodeURIComponent(file.name)}`), "PUT", file);
      names.push(file.name);
    } catch (error) {
      said.push(error.message.startsWith("hullpair is not") ? `${file.name}: it could not be taken; is it a folder, or very large?` : error.message);
    }
  }
  say(said);
  return { batch, names, said };
});

export const doubts = () => job.drawings.reduce((sum, drawing) => sum + (drawing.error && !drawing.picture ? 0 : drawing.error ? 1 : new Set(drawing.warnings.map((w) => w.code)).size), 0);

export const copiesIn = (drawing) => drawing.parts.reduce((sum, part) => sum + part.quantity, 0);

export function partCount() {
  const copies = new Map(job.drawings.map((drawing) => [drawing.file, copiesIn(drawing)]));
  return job.parts.reduce((sum, row) => sum + row.quantity * (row.file && !row.part ? copies.get(row.file) : 1), 0) * (job.options.copies ?? 1);
}

export const isUsed = (row) => job.uses_rack && !job.rack_off.includes(row.id);

export const next = (step, words) => h("footer", {}, button(words, () => hooks.go(step), { class: "primary" }));
