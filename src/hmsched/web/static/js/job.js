// The job that is being edited, in the form of a job file. Every change goes through here, and is kept at once.

import { dismiss, tell } from "./notice.js";
import { keep, recall } from "./storage.js";

const HEADINGS = { pieces: ["Length", "Quantity", "Name", "Material"], stock: ["Length", "Quantity", "Price", "Material"] };
const MOST_UNDONE = 30;

export const blankSheet = (table) => ({ name: "", delimiter: null, rows: [[...HEADINGS[table]]] });
export const blankJob = () => ({ format: 1, pieces: blankSheet("pieces"), stock: blankSheet("stock"), options: {} });

export let job = recall("job") ?? blankJob();
const earlier = [];
const listeners = [];
let saving = null;

export const jobText = () => JSON.stringify(job);
export const canUndo = () => earlier.length > 0;

// The listener hears whether more has changed than the cell or field that has the focus.
export const onChange = (listener) => listeners.push(listener);

function save() {
  if (saving === null) return;
  clearTimeout(saving);
  saving = null;
  if (!keep("job", job)) tell("The browser has no room to keep this job. Use “Save job” before you leave.", { failed: true });
}
addEventListener("pagehide", save);
document.addEventListener("visibilitychange", save);

function changed(wholly) {
  saving ??= setTimeout(save, 200);
  for (const listener of listeners) listener(wholly);
}

function remember(typing) {
  if (typing && earlier.at(-1)?.typing === typing) return;
  earlier.push({ text: jobText(), typing });
  if (earlier.length > MOST_UNDONE) earlier.shift();
}

// Keystrokes in one `place` are undone together.
export function type(place, edit) {
  remember(place);
  edit(job);
  changed(false);
}

// `edit` changes the job, or returns another. `done` says so, where something typed may be gone.
export function change(edit, done = "") {
  remember(null);
  job = edit(job) ?? job;
  changed(true);
  if (done) tell(done, { undo });
}

export function undo() {
  if (!canUndo()) return;
  job = JSON.parse(earlier.pop().text);
  dismiss();
  changed(true);
}
