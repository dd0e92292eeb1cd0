// A case or a machine as typed text. A key of a named table is "NAME.key", as everywhere else.

const BARE_NUMBER = /^[-+−]?[\d.,\s]*\d[.,]?(e[-+]?\d+)?$/i;

export const ownerOf = (name) => name.slice(0, Math.max(name.lastIndexOf("."), 0));
export const keyOf = (name) => name.slice(name.lastIndexOf(".") + 1);
const prefixOf = (owner) => (owner ? `${owner}.` : "");

export class TypedCase {
  constructor(declared, { values = {}, bearings = [], zones = [], outputs = [] } = {}) {
    Object.assign(this, { declared, values, bearings, zones, outputs });
  }

  get state() {
    const { values, bearings, zones, outputs } = this;
    return { values, bearings, zones, outputs };
  }

  parameter(name) {
    const { parameters, zone_keys, placement } = this.declared;
    const [owner, key] = [ownerOf(name), keyOf(name)];
    return this.zones.includes(owner) ? zone_keys[key] : ((owner ? placement[key] : null) ?? parameters[key]);
  }

  output(name) {
    return (ownerOf(name) && this.declared.zone_outputs[keyOf(name)]) || this.declared.outputs[keyOf(name)];
  }

  // A bearing's key, which in a machine may come from the bearing that it is the same as.
  followed(bearing, key) {
    for (const seen = new Set(); bearing !== undefined && !seen.has(bearing); bearing = this.values[`${bearing}.same_as`]) {
      seen.add(bearing);
      if (prefixOf(bearing) + key in this.values) return this.values[prefixOf(bearing) + key];
    }
    return "";
  }

  // What the shape says of itself, for the bearing that a key or an output belongs to.
  shapeOf(name) {
    return this.declared.shapes[this.followed(this.bearings.length ? name.split(".")[0] : "", "shape")] ?? {};
  }

  unit(name, quantity = this.parameter(name) ?? this.output(name)) {
    return (quantity?.unit ?? "") + (quantity?.extensive && this.shapeOf(name).endless ? "/m" : "");
  }

  unitLabel(name, quantity = this.parameter(name) ?? this.output(name)) {
    return this.unit(name, quantity) + (quantity?.absolute ? " abs" : "");
  }

  label(name, full = true) {
    const clearance = this.shapeOf(name).flat ? "clearance (flying height)" : "radial clearance";
    const own = keyOf(name) === "clearance" ? clearance : keyOf(name);
    return (full && ownerOf(name) ? `${ownerOf(name)}: ${own}` : own).replaceAll("_", " ");
  }

  // What was typed, with the unit that stands beside the field unless it has its own.
  quantity(name, typed, declared = this.parameter(name) ?? this.output(name)) {
    const text = typed.trim();
    return BARE_NUMBER.test(text) ? `${text} ${this.unit(name, declared)}`.trim() : text;
  }

  // Each table of the file: its `path` there, the `prefix` of its names, its `keys`, and those that are `required`.
  tables() {
    const { parts, shared } = this.declared;
    const common = (table) => ({ path: [table], prefix: "", keys: shared[table], required: [], example: {} });
    const own = Object.keys(parts).filter((table) => !(this.bearings.length && table in shared));
    const tablesOf = (bearing) => [
      ...own.map((table) => this.part(bearing, table)),
      ...this.zones.filter((zone) => ownerOf(zone) === bearing).map((zone) => this.zone(bearing, zone)),
    ];
    return this.bearings.length ? [...Object.keys(shared).map(common), ...this.bearings.flatMap(tablesOf)] : tablesOf("");
  }

  part(bearing, table) {
    const label = this.declared.labels[table];
    const { keys = [], required = [], example = {} } = this.declared.parts[table][label ? this.followed(bearing, label) : ""] ?? {};
    const main = table === "bearing";
    const path = bearing ? ["bearings", bearing, ...(main ? [] : [table])] : [table];
    const all = [...(bearing && main ? Object.keys(this.declared.placement) : []), ...(label ? [label] : []), ...keys];
    const needed = `${bearing}.same_as` in this.values ? [] : [...(main ? [label] : []), ...required];
    return { path, prefix: prefixOf(bearing), bearing, label, keys: all, required: needed, example };
  }

  zone(bearing, zone) {
    const path = [...(bearing ? ["bearings", bearing] : []), "zones", keyOf(zone)];
    return { path, prefix: `${zone}.`, bearing, zone, keys: Object.keys(this.declared.zone_keys), required: [], example: {} };
  }

  document() {
    const file = Object.assign(Object.create(null), this.outputs.length ? { outputs: this.outputs } : {});
    for (const { path, prefix, keys } of this.tables()) {
      for (const key of keys.filter((key) => this.values[prefix + key]?.trim())) {
        const table = path.reduce((outer, name) => (outer[name] ??= Object.create(null)), file);
        table[key] = this.quantity(prefix + key, this.values[prefix + key]);
      }
    }
    return file;
  }
}
