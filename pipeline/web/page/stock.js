// Step 3: the machine, and the stock that the job may use.

import { button, field, h, input, remover, select, switcher, tick } from "./dom.js";
import { act, job, next, setOption } from "./job.js";
import { ownStock, rackPanel } from "./rack.js";
import { shown, shownMargins, unit } from "./units.js";

const KINDS = {
  any: ["Laser or router", "Any shape, in any place"],
  saw: ["Panel saw", "Square cuts from edge to edge"],
  straight: ["Glass or shear", "Straight through, at any angle"],
};
const FORMATS = { dxf: "DXF", "dxf-r12": "DXF R12, for older machines", svg: "SVG", "dxf,svg": "DXF and SVG" };
const SWITCHES = {
  mirror: "Parts may be flipped over",
  no_parts_in_holes: "Keep holes empty",
  partial: "With too little stock, nest what fits",
  labels: "Write each part's name on it",
  split_layers: "Holes and outlines on their own layers",
  common_lines: "Cut shared edges once (at kerf 0)",
};
const COLORED = { cut: "Colour of outlines", hole: "Of holes", mark: "Of markings" };
const COLORS = Object.fromEntries([["", "As drawn"], ...["red", "blue", "green", "black", "cyan", "magenta", "yellow"].map((name) => [name, name])]);

let saved = h("span"), isMoreOpen = false;

function savedMachines() {
  const name = h("input", { value: job.machine, autocomplete: "off", placeholder: "Name this machine", "aria-label": "Name of the machine" });
  const onsubmit = (event) => {
    event.preventDefault();
    act("save_machine", { name: name.value });
  };
  const chip = (words) => h("li", { class: words === job.machine ? "on" : null },
    button([words, words === job.machine && job.is_machine_changed && h("small", {}, " changed")], () => act("use_machine", { name: words }), { "aria-pressed": String(words === job.machine) }),
    remover(`Remove ${words}`, () => act("remove_machine", { name: words }, { removes: true })));
  saved = h("ul", { class: "chips", "aria-label": "Saved machines" }, job.machines.map(chip));
  saved.renew = () => saved.replaceChildren(...job.machines.map(chip));
  return h("div", { class: "bar" }, h("h2", {}, "Machine"), saved, h("form", { class: "row", onsubmit }, name, h("button", {}, "Save the machine")));
}

function machine() {
  const { options } = job;
  const set = (name) => async (value) => {
    const answer = await setOption(name)(value);
    saved.renew();
    return answer;
  };
  const length = (words, name, more) => field(`${words}, ${unit()}`, input(shown(options[name]), set(name), more));
  const size = (words, name, placeholder) => field(`${words}, ${unit()}`, input(options[name]?.map((side) => shown(side)).join(" x "), set(name), { placeholder }));
  const colors = Object.fromEntries((options.role_colors ?? "").split(",").filter(Boolean).map((entry) => entry.split("=")));
  const color = ([role, words]) => field(words, select(colors[role] ?? "", COLORS, (chosen) =>
    set("role_colors")(Object.entries(Object.assign(colors, { [role]: chosen })).filter(([, name]) => name).map((entry) => entry.join("=")).join(","))));
  const kinds = Object.fromEntries(Object.entries(KINDS).map(([name, [title, hint]]) => [name, [h("b", {}, title), h("small", {}, hint)]]));
  const isSpecial = ["strip", ...Object.keys(SWITCHES)].some((name) => options[name]);
  return h("section", { class: "panel" }, savedMachines(),
    switcher("Machine", options.cuts ?? "any", kinds, setOption("cuts", false), "machines"),
    h("div", { class: "row" },
      length("Kerf or gap", "spacing", { placeholder: "Width of the cut" }),
      field(`Margin, ${unit()}`, input(shownMargins(options.margins ?? [options.margin]), set("margin"), { placeholder: "0", title: "One length, or four: left, bottom, right, top" })),
      options.cuts === "saw" && [
        field("First cut", select(options.first_cut ?? "", { "": "Either", rip: "Rip", cross: "Cross" }, set("first_cut"))),
        length("Widest fence", "max_fence", { placeholder: "No limit" }),
        field("Stages", select(options.stages ?? "", { "": "No limit", 2: "2", 3: "3", 4: "4" }, set("stages"))),
      ],
      field("Sheet files", select(options.sheet_format ?? "dxf", FORMATS, set("sheet_format")))),
    h("details", { open: isSpecial || isMoreOpen, ontoggle: (event) => (isMoreOpen = event.target.open) }, h("summary", {}, "More"),
      h("div", { class: "checks" }, Object.entries(SWITCHES).map(([name, words]) => h("label", {}, tick(options[name], set(name)), words))),
      h("div", { class: "row roomy" }, length("Cut from a roll instead, of width", "strip"), size("Least offcut to keep", "min_offcut", unit() === "in" ? "About 8 x 4" : "200 x 100"),
        size("Labels on a roll", "label_size", "Sheets of labels"), Object.entries(COLORED).map(color))));
}

export function stockStep() {
  return [
    h("h1", {}, "Stock and machine"), machine(),
    job.stock.length > 0 && h("section", { class: "panel own" },
      h("div", { class: "bar" }, h("h2", {}, "Stock that is only for this job"), button("Move it to the rack", () => act("move_to_the_rack"))), ownStock()),
    rackPanel(h("h2", {}, "From the rack"), job.rack.length > 0 && h("p", { class: "lead" }, "Untick what this job is not to use. Any other change here is to the rack, which all jobs share.")),
    next("run", "Next: run"),
  ];
}
