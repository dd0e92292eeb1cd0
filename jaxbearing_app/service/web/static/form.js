// The form of a case, made from the declarations of the parameters.

import { $, errorLine, make, offer, words } from "./common.js";

const BARE_NUMBER = /^[-+−]?[\d.,\s]*\d[.,]?(e[-+]?\d+)?$/i;

export class CaseForm {
  constructor(declared, onChange) {
    Object.assign(this, { declared, onChange, values: {}, outputs: [], offered: [] });
  }

  load({ values, outputs, offered }) {
    Object.assign(this, { values, outputs });
    this.draw();
    this.offerOutputs(offered);
  }

  unit(name) {
    const { units } = this.declared.parameters[name] ?? this.declared.outputs[name];
    return units[this.values.shape] ?? units[""];
  }

  // What was typed, with the unit that stands beside the field unless it has its own.
  quantity(name, typed) {
    const text = typed.trim();
    return BARE_NUMBER.test(text) ? `${text} ${this.unit(name)}`.trim() : text;
  }

  document() {
    const tables = { outputs: this.outputs };
    for (const [name, typed] of Object.entries(this.values)) {
      if (typed.trim()) (tables[this.declared.parameters[name].table] ??= {})[name] = this.quantity(name, typed);
    }
    return tables;
  }

  // The keys of a table's present part, each true if it is required.
  keys(table) {
    const label = this.declared.labels[table];
    return this.declared.parts[table][label ? this.values[label] : ""] ?? {};
  }

  // The numbers that a study could vary: those in the form first.
  numbers() {
    const names = Object.keys(this.declared.parts).flatMap((table) => Object.keys(this.keys(table)));
    const numbers = names.filter((name) => this.declared.parameters[name].kind !== "choice");
    return [...numbers.filter((name) => name in this.values), ...numbers.filter((name) => !(name in this.values))];
  }

  offerOutputs(offered) {
    this.offered = offered.filter((name) => name in this.declared.outputs);
    const names = [...new Set([...this.offered, ...this.outputs])];
    const boxes = [...$("#outputs").querySelectorAll("input")];
    if (names.join() !== boxes.map((box) => box.value).join()) {
      $("#outputs").replaceChildren(...names.map((name) => this.outputBox(name)));
    }
    for (const box of $("#outputs").querySelectorAll("input")) box.checked = this.outputs.includes(box.value);
  }

  outputBox(name) {
    const box = make("input", { type: "checkbox", value: name });
    box.onchange = () => {
      this.outputs = box.checked ? [...this.outputs, name] : this.outputs.filter((other) => other !== name);
      this.onChange();
    };
    return make("label", { title: this.declared.outputs[name].meaning }, box, ` ${words(name)}`);
  }

  draw(focused) {
    $("#tables").replaceChildren(...Object.keys(this.declared.parts).map((table) => this.table(table)));
    if (focused) document.getElementById(`field-${focused}`)?.focus();
  }

  table(table) {
    const label = this.declared.labels[table];
    const names = [...(label ? [label] : []), ...Object.keys(this.keys(table))];
    const absent = names.filter((name) => !(name in this.values));
    const adder = make("select", { className: "add", id: `add-${table}`, ariaLabel: `Add to ${table}` });
    offer(adder, ["", ...absent], (name) => (name ? words(name) : "Add…"));
    adder.onchange = () => this.add(adder.value);
    const given = names.filter((name) => name in this.values);
    return make("fieldset", {}, make("legend", {}, table), ...given.map((name) => this.field(name)), absent.length > 0 && adder);
  }

  field(name) {
    const { meaning, kind, choices, table, open } = this.declared.parameters[name];
    const id = `field-${name}`;
    // A case may name a choice beyond those listed, such as a refrigerant.
    const listed = open && !choices.includes(this.values[name]) ? [...choices, this.values[name]] : choices;
    const input = kind === "choice" ? offer(make("select", { id }), listed) : make("input", { id, autocomplete: "off" });
    input.value = this.values[name];
    input[kind === "choice" ? "onchange" : "oninput"] = () => {
      this.values[name] = input.value;
      if (name === this.declared.labels[table]) this.refit(table, name);
      else this.onChange();
    };
    const remover = make("button", { className: "remove", ariaLabel: `Remove ${words(name)}` }, "×");
    remover.onclick = () => this.remove(name);
    const required = name === "shape" || (this.keys(table)[name] && table in this.declared.labels);
    return make(
      "div",
      { className: "field", title: meaning, data: { key: name } },
      make("label", { htmlFor: id }, words(name)),
      input,
      kind !== "choice" && make("span", { className: "quiet" }, this.unit(name)),
      !required && remover,
      errorLine(),
    );
  }

  add(name) {
    for (const [one, other] of this.declared.alternatives) {
      for (const key of one.includes(name) ? other : other.includes(name) ? one : []) delete this.values[key];
    }
    const { table, choices, default: usual } = this.declared.parameters[name];
    this.values[name] = String(usual ?? choices[0] ?? "");
    this.refit(table, name);
  }

  remove(name) {
    const { table } = this.declared.parameters[name];
    // Without a key that it needs, a part such as the grooves goes as a whole.
    const whole = this.keys(table)[name];
    for (const key of whole ? Object.keys(this.keys(table)) : [name]) delete this.values[key];
    this.refit(table);
  }

  // Drop the keys that a table's part does not take, and make room for those that it needs.
  refit(table, focused) {
    const keys = this.keys(table);
    const inTable = () => Object.keys(this.values).filter((name) => this.declared.parameters[name].table === table);
    for (const name of inTable()) if (!(name in keys) && name !== this.declared.labels[table]) delete this.values[name];
    if (inTable().length) for (const name in keys) if (keys[name]) this.values[name] ??= "";
    this.draw(focused);
    this.onChange();
  }
}
