// The editable cells of a sheet. Only the rows in view exist as elements, so a long list costs no more than a short one.

import { html } from "./dom.js";
import { cellText } from "./sheet.js";

const SPARE_ROWS = 6;

export class Grid {
  #shown = new Map();
  #marks = { header: 1, fault: null, skipped: new Set() };
  #home = null; // The column in which a run of Tab began, to which Enter returns.

  // `on` has edit(row, column, text), paste(row, column, text), remove(row), leave() and move(). All count from 0.
  constructor(root, sheet, fewestRows, on) {
    Object.assign(this, { root, sheet, fewestRows, on });
    this.head = html("div", { class: "row menus" });
    this.body = html("div", { class: "rows" });
    root.append(this.head, this.body);
    root.addEventListener("scroll", () => this.#fill(), { passive: true });
    new ResizeObserver(() => this.#fill()).observe(root);
    this.body.addEventListener("input", (event) => this.#edit(event.target));
    this.body.addEventListener("keydown", (event) => this.#key(event));
    this.body.addEventListener("paste", (event) => this.#paste(event));
    this.body.addEventListener("pointerdown", () => (this.#home = null));
    for (const name of ["focusin", "focusout"]) this.body.addEventListener(name, () => setTimeout(on.move));
  }

  get #length() {
    return Math.max(this.sheet.rows.length + 1, this.fewestRows);
  }

  get #rowHeight() {
    return parseFloat(getComputedStyle(this.root).getPropertyValue("--row"));
  }

  // The row and column of the cell that has the focus.
  get place() {
    const cell = document.activeElement;
    if (!this.body.contains(cell) || !cell.dataset.column) return null;
    return [Number(cell.parentNode.dataset.row), Number(cell.dataset.column)];
  }

  redraw() {
    const place = this.place;
    this.width = this.sheet.width;
    const sample = this.sheet.rows.slice(0, 100);
    const widths = Array.from({ length: this.width }, (_, c) => {
      const letters = Math.min(Math.max(8, ...sample.map((row) => cellText(row[c]).length)), 30);
      return `minmax(${(letters * 0.55 + 1.7).toFixed(1)}rem, ${letters}fr)`;
    });
    this.root.style.setProperty("--columns", widths.join(" "));
    this.#shown.clear();
    this.body.replaceChildren();
    this.#fill();
    if (place) this.focus(...place);
  }

  // `header` and the fault's line and column count from 1.
  mark(marks) {
    Object.assign(this.#marks, marks, { skipped: this.sheet.skipped });
    for (const [index, row] of this.#shown) this.#paint(index, row);
  }

  reveal(index) {
    const [height, { scrollTop, clientHeight }] = [this.#rowHeight, this.root];
    const lowest = (index + 1) * height + this.head.offsetHeight - clientHeight;
    this.root.scrollTop = Math.min(Math.max(scrollTop, lowest), index * height);
    this.#fill();
  }

  focus(row, column) {
    row = Math.max(0, Math.min(row, this.#length - 1));
    this.reveal(row);
    const cell = this.#shown.get(row).querySelectorAll("input")[Math.min(column, this.width - 1)];
    cell.focus();
    cell.select();
  }

  #fill() {
    const height = this.#rowHeight;
    this.body.style.height = `${this.#length * height}px`;
    const first = Math.max(Math.floor(this.root.scrollTop / height) - SPARE_ROWS, 0);
    const end = Math.min(first + Math.ceil(this.root.clientHeight / height) + 2 * SPARE_ROWS, this.#length);
    for (const [index, row] of this.#shown) {
      if ((index < first || index >= end) && !row.contains(document.activeElement)) {
        this.#shown.delete(index);
        row.remove();
      }
    }
    for (let index = first; index < end; index++) {
      if (this.#shown.has(index)) continue;
      const row = this.#row(index);
      row.style.top = `${index * height}px`;
      this.#paint(index, row);
      this.#shown.set(index, row);
      // Tab follows the order of the elements.
      this.body.insertBefore(row, [...this.body.children].find((other) => other.dataset.row > index) ?? null);
    }
  }

  #row(index) {
    const cells = Array.from({ length: this.width }, (_, column) => {
      const cell = this.sheet.rows[index]?.[column];
      return html("input", {
        value: cellText(cell),
        placeholder: cell?.merged && "as above",
        "data-column": `${column}`,
        "aria-label": `Row ${index + 1}, ${cellText(this.sheet.rows[0]?.[column]) || `column ${column + 1}`}`,
        autocomplete: "off",
        spellcheck: "false",
      });
    });
    const label = `Remove row ${index + 1}`;
    const remove = html("button", { tabindex: "-1", title: label, "aria-label": label, click: () => this.on.remove(index) }, "×");
    return html("div", { class: "row", "data-row": `${index}` }, html("span", {}, `${index + 1}`), cells, remove);
  }

  #paint(index, row) {
    const { header, fault, skipped } = this.#marks;
    row.classList.toggle("header", header === index + 1);
    row.classList.toggle("skipped", skipped.has(index + 1));
    row.querySelectorAll("input").forEach((cell, column) => {
      const marked = fault?.line === index + 1 && (fault.column ?? column + 1) === column + 1;
      cell.classList.toggle("asked", marked && Boolean(fault.choices));
      cell.ariaInvalid = marked ? "true" : null;
    });
  }

  #edit(cell) {
    this.on.edit(Number(cell.parentNode.dataset.row), Number(cell.dataset.column), cell.value);
    this.#fill();
  }

  #paste(event) {
    const text = event.clipboardData.getData("text/plain");
    if (!this.place || !/[\t\n\r]/.test(text.replace(/[\r\n]+$/, ""))) return;
    event.preventDefault();
    this.on.paste(...this.place, text);
  }

  #key(event) {
    if (!this.place || event.ctrlKey || event.metaKey || event.isComposing) return;
    const [row, column] = this.place;
    const { selectionStart, selectionEnd, value } = event.target;
    const home = this.#home ?? column;
    const page = Math.floor(this.root.clientHeight / this.#rowHeight) - 1;
    const sideways = !event.shiftKey && !event.altKey;
    const target = {
      Enter: [event.shiftKey ? row - 1 : row + 1, home],
      ArrowDown: [row + 1, column],
      ArrowUp: [row - 1, column],
      PageDown: [row + page, column],
      PageUp: [row - page, column],
      ArrowLeft: sideways && selectionStart === 0 && column > 0 && [row, column - 1],
      ArrowRight: sideways && selectionEnd === value.length && column + 1 < this.width && [row, column + 1],
    }[event.key];
    if (event.key === "Tab") this.#home = home;
    if (target) {
      this.#home = null;
      this.focus(...target);
    } else if (event.key === "Delete" && event.altKey) this.on.remove(row);
    else if (event.key === "Escape") this.on.leave();
    else return;
    event.preventDefault();
  }
}
