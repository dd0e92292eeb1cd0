// The form of a sweep or an optimisation over the case.

import { $, Refused, call, clearErrors, errorLine, make, offer, showBeside } from "./common.js";

const ROWS = {
  sweep: { word: "Vary", boxes: { start: "from", stop: "to", count: "values" } },
  vary: { word: "Vary", boxes: { low: "from", high: "to" } },
  limit: { word: "Keep", boxes: { min: "at least", max: "at most" } },
};

export class StudyForm {
  constructor(form, onStarted) {
    Object.assign(this, { form, onStarted, own: {} });
    for (const kind in ROWS) $(`#add-${kind}`).onclick = () => this.addRow(kind);
    for (const radio of document.getElementsByName("study")) radio.onchange = () => this.show();
    $("#start").onclick = () => this.start();
  }

  get chosen() {
    return $("[name=study]:checked").value;
  }

  load(own) {
    this.own = own;
    const has = Object.keys(own).length > 0;
    $("#own-choice").hidden = !has;
    $("#own").textContent = outline(own).join("\n").trim();
    if (has || this.chosen === "own") $(`[name=study][value=${has ? "own" : "sweep"}]`).checked = true;
    for (const kind in ROWS) $(`#${kind}-rows`).replaceChildren();
    this.addRow("sweep");
    this.addRow("vary");
    this.refresh();
    this.show();
  }

  show() {
    for (const id of ["sweep", "optimize", "own"]) $(`#${id}`).hidden = id !== this.chosen;
    clearErrors($("#study"));
  }

  names(kind) {
    return kind === "limit" ? this.form.offered : this.form.numbers();
  }

  rows(kind) {
    return [...$(`#${kind}-rows`).children];
  }

  // Follow the case: its parameters, outputs and units may have changed.
  refresh() {
    offer($("#goal"), this.form.offered);
    for (const kind in ROWS) {
      for (const row of this.rows(kind)) {
        const select = offer(row.querySelector("select"), this.names(kind));
        if (select.value !== row.dataset.key) this.fill(row, kind);
        row.querySelector(".quiet").textContent = this.form.unit(select.value);
      }
    }
  }

  addRow(kind) {
    const select = offer(make("select", { ariaLabel: ROWS[kind].word }), this.names(kind));
    const taken = this.rows(kind).map((row) => row.dataset.key);
    const likely = kind === "sweep" ? ["eccentricity", "clearance"] : ["clearance"];
    const free = [...likely.filter((name) => name in this.form.values), ...this.names(kind)];
    select.value = free.find((name) => this.names(kind).includes(name) && !taken.includes(name)) ?? select.value;
    const boxes = Object.entries(ROWS[kind].boxes).map(([name, text]) =>
      make("label", {}, `${text} `, make("input", { name, className: "short" })),
    );
    boxes.splice(2, 0, make("span", { className: "quiet" }));
    const remover = make("button", { className: "remove", ariaLabel: "Remove", onclick: () => row.remove() }, "×");
    const row = make("div", { className: "line" }, ROWS[kind].word, select, ...boxes, remover, errorLine());
    select.onchange = () => this.fill(row, kind);
    this.fill(row, kind);
    $(`#${kind}-rows`).append(row);
  }

  // Suggest a range about the case's own value.
  fill(row, kind) {
    const name = (row.dataset.key = row.querySelector("select").value);
    row.querySelector(".quiet").textContent = this.form.unit(name);
    const now = kind === "limit" ? 0 : Number(this.form.values[name]);
    const whole = this.form.declared.parameters[name]?.kind === "count";
    const round = (value) => (whole ? Math.ceil(value) : Number(value.toPrecision(2)));
    const [low, high] = name === "eccentricity" ? [0.1, 0.8] : now ? [round(now / 2), round(now * 1.5)] : ["", ""];
    const suggested = [low, high, whole && now ? high - low + 1 : 15];
    row.querySelectorAll("input").forEach((input, index) => (input.value = suggested[index]));
  }

  read(kind, shape) {
    const table = {};
    for (const row of this.rows(kind)) {
      const key = row.dataset.key;
      if (key in table) throw new Refused(0, { key, detail: `${key} is here twice. Remove one.` });
      const typed = {};
      for (const { name, value } of row.querySelectorAll("input")) {
        if (value.trim()) typed[name] = name === "count" ? Number(value) || value : this.form.quantity(key, value);
        else if (kind !== "limit") throw new Refused(0, { key, detail: "Fill in every box of this row." });
      }
      table[key] = shape(typed);
    }
    return table;
  }

  tables() {
    if (this.chosen === "own") return this.own;
    if (this.chosen === "sweep") return { sweep: this.read("sweep", (typed) => typed) };
    const vary = this.read("vary", ({ low, high }) => [low, high]);
    return { optimize: { [$("#sense").value]: $("#goal").value, vary, subject_to: this.read("limit", (typed) => typed) } };
  }

  async start() {
    clearErrors($("#study"));
    $("#start").disabled = true;
    try {
      const name = $("#job-name").value || $("#example").value;
      const body = { ...this.form.document(), ...this.tables() };
      this.onStarted(await call(`jobs?${new URLSearchParams({ name })}`, { body }));
    } catch (error) {
      if (!showBeside(error, $(`#${this.chosen}`))) {
        $("#study-error").textContent = error.message;
        showBeside(error, $("#case"), $("#result"));
      }
    } finally {
      $("#start").disabled = false;
    }
  }
}

// A study's tables, a line for each key.
function outline(tables) {
  return Object.entries(tables).flatMap(([name, table]) => [
    `\n[${name}]`,
    ...Object.entries(table).map(([key, value]) => `${key} = ${JSON.stringify(value)}`),
  ]);
}
