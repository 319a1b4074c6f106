// The elements of a plan.

import { barDrawing } from "./bar_drawing.js";
import { html } from "./dom.js";

const GROUP = 50;

function table({ header, rows, numeric, has_total }, name) {
  const line = (tag, cells) => html("tr", {}, cells.map((cell, c) => html(tag, { class: numeric[c] && "number" }, cell)));
  const body = html("tbody", {}, rows.map((row) => line("td", row)));
  return html("div", { class: `listing ${name}` }, html("table", { class: has_total && "totalled" }, html("thead", {}, line("th", header)), body));
}

const pairs = (name, entries) =>
  html("dl", { class: name }, entries.map(([caption, text]) => html("div", {}, html("dt", {}, caption), html("dd", {}, text))));

export function summary({ title, verdict, figures, understood }, draft) {
  return html(
    "div",
    {},
    html("h2", { class: "title" }, title),
    pairs("understood", understood),
    html("p", { class: `verdict ${verdict.tone}` }, draft && html("small", {}, "Best so far"), html("strong", {}, verdict.headline), verdict.detail),
    pairs("figures", figures),
  );
}

function layout(view, size, ticks) {
  const heading = html(
    "header",
    {},
    html("b", {}, view.numbers),
    html("strong", {}, view.stock),
    html("span", { class: "cuts" }, "cut into ", view.cuts.map((cut, n) => [n > 0 && " + ", html("span", {}, cut)])),
    html("span", { class: view.is_offcut && "offcut" }, view.leftover),
  );
  const section = html("section", { class: "layout" }, heading, barDrawing(view.drawing, size));
  const boxes = ticks?.controls(view, (done) => section.classList.toggle("done", done));
  section.append(html("footer", {}, view.pieces.rows.length > 0 && table(view.pieces, "pieces"), boxes));
  return section;
}

// All below the summary, one element at a time. A draft has no `ticks`.
export function* details({ missing, fetch, materials, size }, ticks) {
  if (missing.rows.length) yield html("div", { class: "missing" }, html("h3", {}, missing.heading), table(missing, "wide"));
  if (fetch.rows.length) {
    yield html("div", {}, html("h3", {}, fetch.heading), table(fetch, "wide"), html("p", { class: "hint" }, fetch.remark));
    if (ticks) yield html("p", { id: "sawn" }, html("progress"), html("span"));
  }
  for (const { name, remarks, layouts } of materials) {
    yield html("div", { class: "material" }, html("h3", {}, name), html("p", { class: "hint" }, remarks.join(" · ")));
    // The browser skips a group that is out of view. To watch each of thousands of layouts would slow the typing.
    for (let first = 0; first < layouts.length; first += GROUP) {
      const group = html("div", { class: "group" }, layouts.slice(first, first + GROUP).map((view) => layout(view, size, ticks)));
      group.style.setProperty("--layouts", group.children.length);
      yield group;
    }
  }
}
