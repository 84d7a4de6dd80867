// The list of jobs, with their pictures and dates.

import { button, field, filled, h, picture, sentence } from "./dom.js";
import { act, job, query } from "./job.js";
import { drawn } from "./sheets.js";

const cards = new Map();
let sought = "";

const dated = (date, more = {}) => date.toLocaleString(undefined, { dateStyle: "medium", ...more });

// A picture may need a drawing to be read, so it is fetched only when it is about to be seen.
const watcher = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    watcher.unobserve(target);
    target.load();
  }
}, { rootMargin: "300px" });

function entry({ id, title, changed, cut_on: cutOn, words }) {
  const figure = h("figure"), about = h("span", {}, "…"), key = `${id} ${changed}`;
  const show = (card) => {
    cards.set(key, card);
    filled(figure, card.view ? drawn(card.shapes, card.view) : card.parts?.map((part) => picture(part)));
    about.textContent = sentence(card.about);
  };
  const article = h("article", { class: "job", "aria-label": title },
    h("a", { href: `#${id}/${cutOn ? "result" : "parts"}` }, figure, h("b", {}, title), about, h("small", {}, dated(new Date(1000 * changed), { timeStyle: "short" }))),
    cutOn && h("em", {}, `Cut ${dated(new Date(`${cutOn}T12:00`))}`),
    h("div", { class: "row compact" }, button("Duplicate", () => act("duplicate", { job: id })), button("Delete", () => act("delete", { job: id }, { removes: true }), { class: "plain" })));
  article.words = `${title} ${id} ${words}`.toLowerCase();
  article.load = () => query("card", { job: id }).then(show, (error) => (about.textContent = sentence(error.message)));
  if (cards.has(key)) show(cards.get(key));
  else watcher.observe(article);
  return article;
}

export function jobsScreen() {
  watcher.disconnect();
  const articles = job.jobs.map(entry), none = h("p", { class: "lead" }, job.jobs.length ? "No job has those words." : "There are none yet. Press “New job”, or drop files here.");
  const find = (words) => {
    sought = words;
    for (const article of articles) article.hidden = !words.toLowerCase().split(/\s+/).every((word) => article.words.includes(word));
    none.hidden = articles.some((article) => !article.hidden);
  };
  find(sought);
  return [
    h("div", { class: "bar top" }, h("h1", {}, "Jobs"),
      field("Find a job, a part or a material", h("input", { type: "search", value: sought, "data-key": "find", oninput: (event) => find(event.target.value) }), "long")),
    none, h("div", { class: "cards jobs" }, articles),
  ];
}
