// The form of a sweep, an optimisation or a fit over the case.

import { $, Refused, call, clearErrors, errorLine, make, offer, showBeside } from "./common.js";

const ROWS = {
  sweep: { word: "Vary", boxes: { start: "from", stop: "to", count: "values" } },
  vary: { word: "Vary", boxes: { low: "from", high: "to" } },
  fitted: { word: "Fit", boxes: { low: "from", high: "to" } },
  limit: { word: "Keep", boxes: { min: "at least", max: "at most" } },
  tolerance: { word: "Tolerance on", boxes: { plus_minus: "±" } },
};

const FIELDS = ["#sense", "#goal", "#trials", "#job-name", "#measurements"];

export class StudyForm {
  constructor(form, onStarted, usualName) {
    Object.assign(this, { form, onStarted, usualName, own: {} });
    for (const kind in ROWS) $(`#add-${kind}`).onclick = () => this.addRow(kind);
    for (const radio of document.getElementsByName("study")) radio.onchange = () => this.show();
    $("#start").onclick = () => this.start();
    $("#measurements-file").onchange = async ({ target: { files: [file] } }) => file && ($("#measurements").value = await textOf(file));
  }

  get chosen() {
    return $("[name=study]:checked").value;
  }

  // What was typed, for `load` to bring back.
  get state() {
    const typed = (row) => [row.dataset.key, ...[...row.querySelectorAll("input")].map((input) => input.value)];
    const rows = Object.fromEntries(Object.keys(ROWS).map((kind) => [kind, this.rows(kind).map(typed)]));
    return { rows, chosen: this.chosen, offered: this.form.offered, fields: FIELDS.map((id) => $(id).value) };
  }

  load({ study: own, rows: state, fitted, measurements }) {
    this.own = own;
    const has = Object.keys(own).length > 0;
    $("#own-choice").hidden = !has;
    $("#own").textContent = outline(own).join("\n").trim();
    if (has || this.chosen === "own") $(`[name=study][value=${has ? "own" : "sweep"}]`).checked = true;
    for (const kind in ROWS) $(`#${kind}-rows`).replaceChildren();
    if (state) this.form.offered = state.offered;
    for (const [kind, rows] of Object.entries(state?.rows ?? { sweep: [[]], vary: [[]], fitted: fitted ?? [[]] })) for (const row of rows) this.addRow(kind, ...row);
    this.refresh();
    state?.fields.forEach((value, at) => ($(FIELDS[at]).value = value));
    if (measurements) $("#measurements").value = measurements;
    if (state || fitted) $(`[name=study][value=${state?.chosen ?? "fit"}]`).checked = true;
    this.show();
  }

  show() {
    for (const id of ["sweep", "optimize", "fit", "own"]) $(`#${id}`).hidden = id !== this.chosen;
    $("#tolerances").hidden = !["sweep", "optimize"].includes(this.chosen);
    $("#trials").parentElement.hidden = this.chosen !== "sweep" || !this.rows("tolerance").length;
    clearErrors($("#study"));
  }

  names(kind) {
    if (kind === "limit") return this.form.offered;
    return this.form.numbers().filter((name) => ["sweep", "vary"].includes(kind) || this.form.parameter(name).kind === "real");
  }

  // A tolerance is a difference, so it is neither absolute nor gauge.
  unit(kind, name) {
    return kind === "tolerance" ? this.form.unit(name) : this.form.unitLabel(name, this.declaration(kind, name));
  }

  declaration(kind, name) {
    return kind === "limit" ? this.form.output(name) : this.form.parameter(name);
  }

  rows(kind) {
    return [...$(`#${kind}-rows`).children];
  }

  // Follow the case: its parameters, outputs and units may have changed.
  refresh() {
    const label = (name) => this.form.label(name);
    offer($("#goal"), this.form.offered, label);
    for (const kind in ROWS) {
      for (const row of this.rows(kind)) {
        const select = offer(row.querySelector("select"), this.names(kind), label);
        if (select.value !== row.dataset.key) this.fill(row, kind);
        row.querySelector(".quiet").textContent = this.unit(kind, select.value);
      }
    }
  }

  addRow(kind, key, ...typed) {
    const select = offer(make("select", { ariaLabel: ROWS[kind].word }), this.names(kind), (name) => this.form.label(name));
    const taken = this.rows(kind).map((row) => row.dataset.key);
    const likely = kind === "sweep" ? ["eccentricity", "clearance"] : kind === "fitted" ? ["permeability", "clearance"] : ["clearance"];
    const given = Object.keys(this.form.values);
    const free = [key, ...likely.flatMap((end) => given.filter((name) => name.endsWith(end))), ...this.names(kind)];
    select.value = free.find((name) => this.names(kind).includes(name) && !taken.includes(name)) ?? select.value;
    const boxes = Object.entries(ROWS[kind].boxes).map(([name, text]) =>
      make("label", {}, `${text} `, make("input", { name, className: "short" })),
    );
    boxes.splice(2, 0, make("span", { className: "quiet" }));
    const remover = make("button", { className: "remove", ariaLabel: "Remove", onclick: () => (row.remove(), this.show()) }, "×");
    const row = make("div", { className: "line" }, ROWS[kind].word, select, ...boxes, remover, errorLine());
    select.onchange = () => this.fill(row, kind);
    this.fill(row, kind);
    if (key === select.value) row.querySelectorAll("input").forEach((input, at) => (input.value = typed[at]));
    $(`#${kind}-rows`).append(row);
    this.show();
  }

  // Suggest a range about the case's own value.
  fill(row, kind) {
    const name = (row.dataset.key = row.querySelector("select").value);
    row.querySelector(".quiet").textContent = this.unit(kind, name);
    const now = kind === "limit" ? 0 : Number(this.form.values[name]);
    const whole = this.form.parameter(name)?.kind === "count";
    const round = (value) => (whole ? Math.ceil(value) : Number(value.toPrecision(2)));
    const [low, high] = name === "eccentricity" ? [0.1, 0.8] : now ? [round(now / 2), round(now * 1.5)] : ["", ""];
    const suggested = kind === "tolerance" ? [now ? round(Math.abs(now) / 20) : ""] : [low, high, whole && now ? high - low + 1 : 15];
    row.querySelectorAll("input").forEach((input, index) => (input.value = suggested[index]));
  }

  read(kind, shape) {
    const table = {};
    for (const row of this.rows(kind)) {
      const key = row.dataset.key;
      if (key in table) throw new Refused(0, { key, detail: `${key} is here twice. Remove one.` });
      const typed = {};
      for (const { name, value } of row.querySelectorAll("input")) {
        if (value.trim()) typed[name] = name === "count" ? Number(value) || value : this.form.quantity(key, value, this.declaration(kind, key));
        else if (kind !== "limit") throw new Refused(0, { key, detail: "Fill in every box of this row." });
      }
      table[key] = shape(typed);
    }
    return table;
  }

  tables() {
    if (this.chosen === "own") return this.own;
    const range = ({ low, high }) => [low, high];
    if (this.chosen === "fit") return { fit: { measurements: $("#measurements").value, vary: this.read("fitted", range) } };
    const given = this.read("tolerance", (typed) => typed);
    const trials = this.chosen === "sweep" ? { count: Number($("#trials").value) || $("#trials").value } : {};
    const tolerances = Object.keys(given).length ? { tolerances: { ...trials, ...given } } : {};
    if (this.chosen === "sweep") return { sweep: { ...this.read("sweep", (typed) => typed), ...tolerances } };
    const vary = this.read("vary", range);
    const subject_to = this.read("limit", (typed) => typed);
    return { optimize: { [$("#sense").value]: $("#goal").value, vary, subject_to, ...tolerances } };
  }

  async start() {
    clearErrors($("#study"));
    $("#start").disabled = true;
    try {
      const name = $("#job-name").value || this.usualName().slice(0, 200);
      const body = { ...this.form.document(), ...this.tables() };
      this.onStarted(await call(`jobs?${new URLSearchParams({ name })}`, { body }));
    } catch (error) {
      const ofTolerance = /tolerance|difference/.test(error.message);
      if (!showBeside(error, ...(ofTolerance ? [] : [$(`#${this.chosen}`)]), $("#tolerances"))) {
        $("#study-error").textContent = error.message;
        showBeside(error, $("#case"), $("#result"));
      }
    } finally {
      $("#start").disabled = false;
    }
  }
}

// Spreadsheets on Windows write CSV in their own code page.
async function textOf(file) {
  const bytes = await file.arrayBuffer();
  const text = new TextDecoder().decode(bytes);
  return text.includes("\ufffd") ? new TextDecoder("windows-1252").decode(bytes) : text;
}

// A study's tables, a line for each key.
function outline(tables) {
  return Object.entries(tables).flatMap(([name, table]) => [
    `\n[${name}]`,
    ...Object.entries(table).map(([key, value]) => `${key} = ${JSON.stringify(value)}`),
  ]);
}
