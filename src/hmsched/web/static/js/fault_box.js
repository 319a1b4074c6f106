// An error, or a question with a button for each answer.

import { html } from "./dom.js";

// `choose` gets the options that an answer changes. `goTo`, if given, leads to the cell.
export function showFault(box, fault, choose, goTo = null) {
  const key = JSON.stringify(fault ?? null);
  if (box.dataset.shown === key) return; // Its buttons may have the focus, or be under the pointer.
  box.dataset.shown = key;
  box.hidden = !fault;
  box.classList.toggle("question", Boolean(fault?.choices));
  if (!fault) return box.replaceChildren();
  const answers = (fault.choices ?? []).map((choice) =>
    html("button", { class: "answer", click: () => choose(choice.options) }, choice.meaning),
  );
  const message = html("p", {}, fault.choices && html("b", {}, "Which is meant? "), fault.message);
  const link = goTo && html("button", { class: "link", click: goTo }, `Go to row ${fault.line}`);
  box.replaceChildren(message, html("div", {}, answers, link));
}
