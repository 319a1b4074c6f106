// The line at the foot of the window, which says what an action did or why it failed.

import { Fault } from "./api.js";
import { $, html } from "./dom.js";

let timer;
export function dismiss() {
  clearTimeout(timer);
  $("#notice").replaceChildren();
}

export function tell(message, { failed = false, undo = null } = {}) {
  dismiss();
  const buttons = [undo && html("button", { click: undo }, "Undo"), html("button", { click: dismiss }, "Close")];
  $("#notice").append(html("p", { class: failed && "failed" }, html("span", {}, message), buttons));
  if (!failed) timer = setTimeout(dismiss, 8000);
}

// The action, made to tell of its fault.
export const telling = (action) => async (...values) => {
  try {
    await action(...values);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    tell(error.message, { failed: true });
  }
};
