// The form of a case, made from the declarations of the parameters and from what its parts say fits.

import { TypedCase, keyOf, ownerOf } from "./case.js";
import { $, call, errorLine, figures, make, offer, words } from "./common.js";

export class CaseForm extends TypedCase {
  constructor(declared, onChange) {
    super(declared);
    Object.assign(this, { onChange, offered: [], listed: [], computed: [], answers: new Map() });
  }

  async load({ values, bearings, zones, outputs }) {
    Object.assign(this, { values, bearings, zones, outputs, offered: [], listed: [] });
    $("#tables").replaceChildren();
    await this.askOffers();
    this.draw();
  }

  question(bearing) {
    const [shape, kind] = ["shape", "kind"].map((key) => this.followed(bearing, key));
    return shape && `page/offers?${new URLSearchParams({ shape, kind, method: (!bearing && this.values.method) || "full" })}`;
  }

  async askOffers() {
    for (const question of (this.bearings.length ? this.bearings : [""]).map((bearing) => this.question(bearing))) {
      // With no answer every key is offered, and the result says why there is none.
      if (question && !this.answers.get(question)) this.answers.set(question, await call(question).catch(() => null));
    }
  }

  offers(bearing) {
    return bearing === undefined ? null : this.answers.get(this.question(bearing));
  }

  fits(table, key) {
    const offers = this.offers(table.bearing);
    if (!offers || key === "shape") return true;
    if (table.zone) return offers.zone_keys.includes(key);
    return key === table.label ? offers.feeds.length > 0 : (table.label && table.required.includes(key)) || !offers.refused.includes(key);
  }

  // The numbers that a study could vary: those in the form first.
  numbers() {
    const names = this.tables().flatMap((table) => table.keys.filter((key) => this.fits(table, key)).map((key) => table.prefix + key));
    const numbers = names.filter((name) => this.parameter(name).kind !== "choice");
    return [...numbers.filter((name) => name in this.values), ...numbers.filter((name) => !(name in this.values))];
  }

  // A study takes only the single numbers that are `offered`. The result can also show a value for each pad.
  offerOutputs(offered, computed, listed) {
    Object.assign(this, { offered, computed, listed });
    const names = [...new Set([...listed, ...this.outputs])];
    const boxes = [...$("#outputs").querySelectorAll("input")];
    if (names.join() !== boxes.map((box) => box.value).join()) {
      $("#outputs").replaceChildren(...names.map((name) => this.outputBox(name)));
    }
    for (const box of $("#outputs").querySelectorAll("input")) box.checked = this.chosenOutputs.includes(box.value);
  }

  get chosenOutputs() {
    return this.outputs.length ? this.outputs : this.computed;
  }

  outputBox(name) {
    const box = make("input", { type: "checkbox", value: name });
    box.onchange = () => {
      this.outputs = [...this.chosenOutputs.filter((other) => other !== name), ...(box.checked ? [name] : [])];
      this.onChange();
    };
    return make("label", { title: this.output(name)?.meaning ?? "" }, box, ` ${words(name)}`);
  }

  draw(focused) {
    const active = document.activeElement?.id;
    const tables = this.tables();
    const common = (table) => table.path[0] in this.declared.shared;
    const used = (table) => table.zone || common(table) || table.keys.some((key) => table.prefix + key in this.values);
    const elements = tables.flatMap((table, at) => {
      const last = table.bearing !== undefined && tables[at + 1]?.bearing !== table.bearing;
      const unused = tables.filter((other) => other.bearing === table.bearing && !used(other));
      return [...(used(table) ? [this.table(table)] : []), ...(last ? [this.tableAdder(table.bearing, unused)] : [])];
    });
    $("#tables").replaceChildren(...elements, ...(this.bearings.length ? [this.bearingAdder()] : []));
    this.showGauges();
    document.getElementById(focused ? `field-${focused}` : active)?.focus();
  }

  // Beneath each absolute pressure, what a gauge would read.
  showGauges() {
    const ambient = Number(this.values.ambient_pressure || this.parameter("ambient_pressure").default);
    for (const line of $("#tables").querySelectorAll(".gauge")) {
      const gauge = Number(this.values[line.parentElement.dataset.key]?.trim() || NaN) - ambient;
      line.textContent = Number.isFinite(gauge) ? `= ${figures(gauge, 4)} bar gauge` : "";
    }
  }

  // One list for the tables that a bearing could have but has not.
  tableAdder(bearing, unused) {
    const firstKey = (table) => table.keys.find((key) => this.fits(table, key));
    const tables = unused.filter(firstKey);
    const names = [...tables.map((table) => table.path.at(-1)), ...(this.offers(bearing)?.zone_keys.length ? ["zone"] : [])];
    const text = bearing ? `Add a table to ${bearing}…` : "Add a table…";
    const adder = make("select", { className: "add table", id: `add-table-${bearing}`, ariaLabel: text });
    offer(adder, ["", ...names], (name) => words(name) || text);
    adder.onchange = () => {
      const table = tables[adder.selectedIndex - 1];
      return table ? this.add(table, firstKey(table)) : this.addZone(bearing);
    };
    return adder;
  }

  addZone(bearing) {
    const zone = unusedName(bearing ? `${bearing}.zone` : "zone", this.zones);
    this.zones.push(zone);
    const [place] = this.offers(bearing).zone_keys;
    Object.assign(this.values, { [`${zone}.${place}`]: "", [`${zone}.depth`]: "10" });
    this.draw(`${zone}.${place}`);
    this.onChange();
  }

  bearingAdder() {
    const onclick = () => {
      const name = unusedName("bearing", this.bearings);
      Object.assign(this.values, { [`${name}.position`]: "0", [`${name}.same_as`]: this.bearings[0] });
      this.bearings.push(name);
      this.refit();
    };
    return make("p", {}, make("button", { id: "add-bearing", onclick }, "Add a bearing"));
  }

  table(table) {
    const { path, prefix, keys, zone, bearing } = table;
    const absent = keys.filter((key) => !(prefix + key in this.values) && this.fits(table, key));
    const adder = make("select", { className: "add", id: `add-${path.join("-")}`, ariaLabel: `Add to ${path.join(" ")}` });
    offer(adder, ["", ...absent], (key) => (key ? this.label(prefix + key, false) : "Add…"));
    adder.onchange = () => this.add(table, adder.value);
    const owner = zone ?? (path.length === 2 && this.bearings.length > 1 && bearing);
    const remover = owner && make("button", { className: "remove", ariaLabel: `Remove ${owner}`, onclick: () => this.removeAll(owner) }, "×");
    const fields = keys.filter((key) => prefix + key in this.values).map((key) => this.field(table, key));
    return make("fieldset", {}, make("legend", {}, path.join("."), remover), ...fields, absent.length > 0 && adder);
  }

  choices(table, key) {
    if (key === "same_as") return this.bearings.filter((name) => name !== table.bearing);
    if (key === "into") return this.zones.filter((zone) => ownerOf(zone) === table.bearing).map(keyOf);
    return (key === "kind" && this.offers(table.bearing)?.feeds) || this.parameter(table.prefix + key).choices;
  }

  field(table, key) {
    const name = table.prefix + key;
    const id = `field-${name}`;
    const choices = this.choices(table, key);
    // An open choice takes names beyond those listed, such as a refrigerant.
    const { open } = this.parameter(name);
    const listed = choices.length > 0 && !open;
    const input = listed ? offer(make("select", { id }), [...new Set([...choices, this.values[name]])]) : make("input", { id, autocomplete: "off" });
    input.value = this.values[name];
    if (open) input.setAttribute("list", `list-${name}`);
    // The unit beside a field does not apply to a value that has its own.
    const unit = make("span", { className: "quiet unit" }, this.unitLabel(name));
    const showUnit = () => unit.classList.toggle("unused", input.value.trim() !== "" && this.quantity(name, input.value) === input.value.trim());
    showUnit();
    input[listed ? "onchange" : "oninput"] = () => {
      this.values[name] = input.value;
      showUnit();
      this.showGauges();
      if (key === table.label) this.relabel(table, name);
      else if (listed) this.refit(name);
      else this.onChange();
    };
    const remover = make("button", { className: "remove", ariaLabel: `Remove ${words(name)}` }, "×");
    remover.onclick = () => this.remove(table, key);
    return make(
      "div",
      { className: "field", title: this.parameter(name).meaning, data: { key: name } },
      make("label", { htmlFor: id }, this.label(name, false)),
      input,
      !listed && (open ? make("span", {}, make("datalist", { id: `list-${name}` }, ...choices.map((value) => make("option", { value })))) : unit),
      !(table.label && table.required.includes(key)) && remover,
      this.parameter(name).absolute && key !== "ambient_pressure" && make("span", { className: "quiet gauge" }),
      errorLine(),
    );
  }

  add(table, key) {
    for (const [one, other] of this.declared.alternatives) {
      for (const gone of one.includes(key) ? other : other.includes(key) ? one : []) delete this.values[table.prefix + gone];
    }
    const name = table.prefix + key;
    const fresh = !table.keys.some((other) => table.prefix + other in this.values);
    this.values[name] = table.example[key] ?? this.parameter(name).default ?? this.choices(table, key)[0] ?? "";
    if (key === table.label) return this.relabel(table, name);
    if (fresh && table.required.length) this.complete(table);
    return this.refit(name);
  }

  remove(table, key) {
    // Without a key that it needs, a part such as the grooves goes as a whole.
    const whole = key === table.label || table.required.includes(key);
    for (const gone of whole ? table.keys : [key]) delete this.values[table.prefix + gone];
    this.refit();
  }

  removeAll(owner) {
    const outside = (name) => name !== owner && !name.startsWith(`${owner}.`);
    for (const name in this.values) if (!outside(name)) delete this.values[name];
    for (const list of ["bearings", "zones", "outputs"]) this[list] = this[list].filter(outside);
    this.refit();
  }

  // Give a part the keys that it needs, with its own typical values.
  complete({ prefix, required, example }) {
    const displaced = (key) =>
      this.declared.alternatives.some(([one, other]) => one.includes(key) && other.some((each) => prefix + each in this.values));
    for (const key of [...required, ...Object.keys(example)]) if (!displaced(key)) this.values[prefix + key] ??= example[key] ?? "";
  }

  // After another shape or feed is chosen, drop what no longer fits, and add what the new part needs.
  async relabel({ bearing, path }, focused) {
    $("#result").classList.add("stale");
    await this.askOffers();
    const kind = this.followed(bearing, "kind");
    const fitting = this.tables().flatMap((table) => {
      if (table.bearing !== bearing) return table.keys.map((key) => table.prefix + key);
      const gone = table.label === "kind" && kind && this.offers(bearing)?.feeds.includes(kind) === false;
      return table.keys.filter((key) => !gone && this.fits(table, key)).map((key) => table.prefix + key);
    });
    for (const name in this.values) if (!fitting.includes(name)) delete this.values[name];
    this.zones = this.zones.filter((zone) => Object.keys(this.values).some((name) => ownerOf(name) === zone));
    this.complete(this.tables().find((table) => table.path.join() === path.join()));
    this.outputs = [];
    await this.refit(focused);
  }

  async refit(focused) {
    this.onChange();
    await this.askOffers();
    this.draw(focused);
  }
}

function unusedName(stem, taken) {
  let number = 1;
  while (taken.includes(`${stem}_${number}`)) number += 1;
  return `${stem}_${number}`;
}
