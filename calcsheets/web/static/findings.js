// What was found in a dropped file, shown over the page. The file's words only ever become text nodes.
import { byId, fill, make } from "./dom.js";

const entry = ({ place, line, note }) =>
  line === undefined
    ? make("li", { class: "note" }, note)
    : make("li", {}, make("span", { class: "hint" }, place), make("code", {}, line), make("p", {}, note));

const section = ({ kind, heading, entries }) =>
  make("section", { class: kind }, make("h3", {}, heading, " ", make("span", { class: "tag" }, String(entries.length))), make("ul", {}, entries.map(entry)));

export const outline = ({ tone, statement, tally, caveats = [], sections }, ...remarks) => [
  make("p", { class: `statement ${tone}` }, statement),
  [tally, ...remarks].map((text) => text && make("p", {}, text)),
  caveats.map((caveat) => make("p", { class: "hint" }, caveat)),
  ...sections.map(section),
];

export function showFindings(title, content, buttons = []) {
  const box = byId("checked");
  fill(
    box,
    make("h2", { id: "checked-title", tabindex: -1 }, title),
    make("div", { class: "findings", tabindex: 0, role: "region", "aria-label": "Findings" }, ...content),
    make("div", { class: "row" }, buttons, make("span", { class: "gap" }), make("button", { class: !buttons.length && "primary", onclick: () => box.close() }, "Close")),
  );
  box.showModal();
}
