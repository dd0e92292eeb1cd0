// The list of jobs: their progress, their pictures and their downloads.

import { $, call, errorLine, hideTip, make, offer, showTip, words } from "./common.js";

const cards = new Map();
let asked = 0;

class Card {
  constructor(job) {
    this.path = `jobs/${job.id}`;
    this.state = make("span", { className: "state" });
    this.bar = make("progress");
    this.progress = make("span", { className: "quiet" });
    this.links = make("span", { className: "line" });
    this.error = errorLine();
    this.summary = make("pre");
    this.picture = make("img", { alt: "The job's plot", hidden: true, onpointerleave: hideTip });
    this.picture.onpointermove = (event) => this.point(event);
    this.points = [];
    this.problem = errorLine();
    this.output = offer(make("select", { ariaLabel: "Output", onchange: () => this.draw() }), [""], () => "first outputs");
    this.kind = make("select", { ariaLabel: "Kind of plot", onchange: () => this.draw() });
    offer(this.kind, ["", "curves", "map", "scatter", "histogram", "stability"], (name) => name || "usual plot");
    this.cancel = make("button", { name: "cancel", onclick: () => this.act("/cancel", "POST") }, "Cancel");
    this.delete = make("button", { name: "delete" }, "Delete");
    this.delete.onclick = () => confirm("Delete this job and its results?") && this.act("", "DELETE");
    const choices = job.kind === "sweep" && make("div", { className: "line" }, this.output, this.kind);
    this.details = make("details", { ontoggle: () => this.draw() }, make("summary", {}, "Result"), choices);
    this.details.append(this.problem, ...(job.kind === "sweep" ? [this.picture, this.summary] : [this.summary, this.picture]));
    const kind = job.kind === "optimize" ? "optimisation" : job.kind;
    const heading = [make("strong", {}, job.name || job.id), make("span", { className: "quiet" }, `${kind} ${job.id}`)];
    const line = [...heading, this.state, this.bar, this.progress, this.links, this.cancel, this.delete];
    this.element = make("div", { className: "job", id: `job-${job.id}` }, make("div", { className: "line" }, ...line));
    this.element.append(this.error, this.details);
  }

  update(job) {
    const changed = job.state !== this.job?.state;
    const active = ["queued", "running"].includes(job.state);
    const { stage, done, total } = (this.job = job).progress;
    this.state.textContent = this.element.dataset.state = job.state;
    Object.assign(this.bar, { max: total || 1, value: done, hidden: !active });
    const count = `${done.toLocaleString("en")} of ${total.toLocaleString("en")}`;
    this.progress.textContent = job.state === "running" ? `${stage} ${count}` : job.kind === "sweep" ? `${count} points` : "";
    this.error.textContent = job.error ?? "";
    this.summary.textContent = job.summary ?? "";
    this.cancel.hidden = !active;
    this.delete.hidden = active;
    this.details.hidden = !this.hasData;
    if (changed) this.links.replaceChildren(...(active || !this.hasData ? [] : this.downloads()));
    // A running sweep is drawn again now and then, but not so often that drawing slows it.
    if (changed || (done !== this.drawnAt && Date.now() > this.nextDrawing)) this.draw();
  }

  get hasData() {
    return this.job.kind === "sweep" ? this.job.progress.done > 0 : this.job.summary !== null && (this.job.stored || this.job.optimum);
  }

  downloads() {
    const { kind, key, optimum, stored } = this.job;
    const link = (text, route, query, extra) => {
      const search = new URLSearchParams({ ...query, ...(key && { key }) });
      return make("a", { href: `${this.path}/${route}?${search}`, ...extra }, text);
    };
    const forms = kind === "sweep" ? { zip: "Store", csv: "CSV" } : { json: "JSON", ...(stored && { csv: "CSV" }) };
    if (optimum) forms.toml = "Case file";
    const files = Object.entries(forms).map(([format, text]) => link(text, "result", { format }, { download: "" }));
    return stored ? [...files, link("Report", "report", {}, { target: "_blank" })] : files;
  }

  async act(route, method) {
    try {
      await call(this.path + route, { method });
      await refreshJobs();
    } catch (error) {
      this.error.textContent = error.message;
    }
  }

  // Show the values of the nearest point on a curve.
  point(event) {
    const { left, top, width, height } = this.picture.getBoundingClientRect();
    const distance = ([x, y]) => Math.hypot(left + x * width - event.clientX, top + y * height - event.clientY);
    const near = this.points.filter((point) => distance(point) < 25).sort((one, other) => distance(one) - distance(other));
    return near.length ? showTip(event, near[0][2]) : hideTip();
  }

  async draw() {
    this.nextDrawing = 0;
    if (!this.details.open || !this.hasData) return;
    const turn = (this.turn = Symbol());
    const began = Date.now();
    Object.assign(this, { drawnAt: this.job.progress.done, nextDrawing: Infinity });
    const query = Object.entries({ output: this.output.value, kind: this.kind.value }).filter(([, value]) => value);
    let [picture, points] = [null, []];
    let problem = "";
    try {
      if (this.job.kind === "sweep" && this.output.length === 1) {
        offer(this.output, ["", ...(await call(`page/${this.path}/outputs`))], (name) => words(name) || "first outputs");
      }
      ({ picture, points } = await call(`page/${this.path}/picture?${new URLSearchParams(query)}`));
    } catch (error) {
      problem = error.message;
    }
    if (turn !== this.turn) return;
    this.points = points;
    if (picture) this.picture.src = picture;
    this.picture.hidden = !picture;
    this.problem.textContent = problem;
    this.nextDrawing = Date.now() + Math.max(5000, 10 * (Date.now() - began));
  }
}

function cardOf(job) {
  if (!cards.has(job.id)) {
    cards.set(job.id, new Card(job));
    $("#jobs").prepend(cards.get(job.id).element);
  }
  return cards.get(job.id);
}

export async function refreshJobs() {
  const turn = ++asked;
  const jobs = await call("page/jobs");
  if (turn !== asked) return;
  for (const job of jobs) cardOf(job).update(job);
  for (const [id, card] of cards) {
    if (!jobs.some((job) => job.id === id) && cards.delete(id)) card.element.remove();
  }
  $("#no-jobs").hidden = jobs.length > 0;
}

export function watchJob(job) {
  cardOf(job).update(job);
  for (const [id, card] of cards) card.details.open = id === job.id;
  return refreshJobs();
}
