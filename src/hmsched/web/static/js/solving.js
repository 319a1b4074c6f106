// One solve at a time: starts it, shows its drafts, and stops it.

import { events, Fault, post } from "./api.js";
import { $ } from "./dom.js";
import { jobText } from "./job.js";
import { dismiss, telling } from "./notice.js";

export class Solving {
  #run = null;

  constructor(reading, plan) {
    Object.assign(this, { reading, plan });
    // The two buttons take turns in one place, so the second click of a double click is not meant.
    $("#plan-it").onclick = (event) => event.detail < 2 && this.start();
    $("#stop").onclick = telling((event) => event.detail < 2 && this.#stop());
    addEventListener("pagehide", () => this.cancel()); // A page that is kept for the Back button keeps its requests.
  }

  async start() {
    if (this.#run || !this.plan.mayBeReplaced()) return;
    const run = (this.#run = { text: jobText(), aborter: new AbortController(), began: performance.now() });
    const clock = setInterval(() => this.#showStatus(), 500);
    this.#showStatus();
    let refusal;
    try {
      refusal = await this.#follow(run);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      refusal = { fault: error.view };
    } finally {
      clearInterval(clock);
      this.#run = null;
      this.#showStatus();
    }
    if (!refusal) return;
    this.plan.dropDraft();
    if (!run.aborter.signal.aborted) this.reading.refuse(refusal);
  }

  cancel() {
    this.#run?.aborter.abort();
  }

  // Returns why there is no plan, if there is none.
  async #follow(run) {
    let outcome = { fault: { message: "The planner ended without a plan. Your input is unchanged, and you can try again." } };
    for await (const event of events(await post("solve", run.text, {}, run.aborter.signal))) {
      if (event.id) {
        run.id = event.id;
        if (run.stopping) await this.#stop();
      } else if (event.fault) outcome = event;
      else if (event.reading?.fault) outcome = run.text === jobText() ? event.reading : null;
      else if (event.reading && run.text === jobText()) this.reading.take(event.reading);
      else if (event.draft || event.plan) {
        if (event.draft) this.plan.showDraft(event.draft);
        else this.plan.adopt(event.plan, run.text, event.result);
        if (!run.shown) this.plan.bringIntoView();
        run.shown = true;
        run.proven = event.draft?.verdict.tone === "proven";
        if (event.plan) outcome = null;
      }
    }
    return outcome;
  }

  async #stop() {
    const run = this.#run;
    run.stopping = true;
    this.#showStatus();
    if (run.id) await post("stop", "", { id: run.id });
  }

  #showStatus() {
    const run = this.#run;
    const [from, to] = run ? [$("#plan-it"), $("#stop")] : [$("#stop"), $("#plan-it")];
    const focused = document.activeElement === from;
    if (run && to.hidden) dismiss();
    [from.hidden, to.hidden] = [true, false];
    if (focused) to.focus({ preventScroll: true });
    const doing = run?.stopping ? "Stopping" : run?.proven ? "Tidying the layouts" : run?.shown ? "Looking for better" : "Planning";
    $("#status").textContent = run ? `${doing}… ${Math.floor((performance.now() - run.began) / 1000)} s` : "";
  }
}
