// Starts the page, and keeps the drawing, the result and the curves in step with the form.

import { $, call, clearErrors, make, offer, showBeside, words } from "./common.js";
import { showCurves } from "./curves.js";
import { showDrawing } from "./drawing.js";
import { CaseForm } from "./form.js";
import { refreshJobs, watchJob } from "./jobs.js";
import { StudyForm } from "./study.js";

let form, study, timer;
let source = {}; // the example or the file that the form was filled from
let edits = 0;

function changed(delay = 250) {
  edits += 1;
  for (const card of ["#result", "#geometry", "#usual"]) $(card).classList.add("stale");
  keep();
  clearTimeout(timer);
  timer = setTimeout(() => (study.refresh(), draw(), solve()), delay);
}

function keep() {
  if (source.name) sessionStorage.edits = JSON.stringify({ source, ...form.state, study: study.own, rows: study.state });
}

// One request of a kind at a time, and only the answer for what is in the form now is shown.
function following(path, show, status) {
  let busy = false;
  return async function ask() {
    if (busy) return;
    busy = true;
    const [seen, asked] = [edits, path()];
    const say = (text) => status && ($(status).textContent = text);
    say("solving…");
    const slow = setTimeout(() => say("solving; a new model is compiled first, which is done only once…"), 2000);
    const answer = await call(asked, { body: form.document() }).catch((error) => ({ error }));
    clearTimeout(slow);
    busy = false;
    if (seen !== edits || asked !== path()) return ask();
    say("");
    show(answer);
  };
}

const solve = following(() => "page/preview", showResult, "#solving");

// While the form has an error, the last drawing stays, faded.
const draw = following(
  () => "page/drawing",
  (views) => views.error || (showDrawing(views), $("#geometry").classList.remove("stale")),
);

const trace = following(
  () => `page/curves?${new URLSearchParams({ against: $("#against").value })}`,
  (answer) => {
    $("#usual .error").textContent = answer.error?.message ?? "";
    if (answer.error || !$("#usual").open) $("#curves").replaceChildren();
    else showCurves(answer, form.label(answer.x.name));
    $("#usual").classList.remove("stale");
  },
  "#tracing",
);

function showResult({ error, failure = "", warnings = [], rows = [], picture, offered, listed, computed, abscissae }) {
  for (const scope of ["#case", "#result", "#usual"]) clearErrors($(scope));
  if (error) failure = showBeside(error, $("#case"), $("#result")) ? `No result: see the error at ${words(error.key)}.` : error.message;
  $("#failure").textContent = failure;
  $("#warnings").replaceChildren(...warnings.map((text) => make("p", { className: "warning" }, text)));
  $("#values").replaceChildren(
    ...rows.map(([name, value, unit, meaning]) => {
      const units = make("td", {}, unit + (form.output(name)?.absolute ? " abs" : ""));
      const cells = [make("td", {}, form.label(name)), make("td", { className: "number" }, value), units];
      return make("tr", { title: meaning, data: { output: name } }, ...cells);
    }),
  );
  if (picture) $("#pressure").src = picture;
  $("#pressure").parentElement.hidden = !picture;
  $("#result").classList.remove("stale");
  form.offerOutputs(offered ?? form.offered, computed ?? form.computed, listed ?? form.listed);
  if (abscissae) offer($("#against"), abscissae, (name) => form.label(name));
  if (error) $("#curves").replaceChildren();
  else if ($("#usual").open) trace();
  study.refresh();
}

async function fill(from, opened) {
  source = from;
  history.replaceState(null, "", from.example ? `#${from.name}` : location.pathname);
  $("#example").value = from.example ? from.name : "";
  $("#example-summary").textContent = from.example ? form.declared.examples[from.name] : from.name;
  for (const old of ["#against", "#values", "#warnings", "#curves", "#failure"]) $(old).replaceChildren();
  $("#pressure").parentElement.hidden = true;
  edits += 1;
  await form.load(opened);
  study.load(opened);
  changed(0);
}

async function loadExample(name) {
  if (!name) return;
  $("#example").value = name;
  const example = await call(`page/examples/${name}`);
  if (name === $("#example").value) await fill({ name, example: true }, example);
}

// A file that is refused leaves the form as it was.
async function open(name, text, json) {
  try {
    const opened = await call("page/open", { text, type: json ? "application/json" : "application/toml" });
    $("#file-error").textContent = "";
    $("#paste").hidden = true;
    await fill({ name }, opened);
  } catch (error) {
    $("#file-error").textContent = `${name} was not opened. ${error.message}`;
  }
}

async function save() {
  try {
    const href = URL.createObjectURL(await call("page/save", { body: { ...form.document(), ...study.own } }));
    make("a", { href, download: `${source.name.replace(/\.(toml|json)$/i, "")}.toml` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    $("#file-error").textContent = "";
  } catch (error) {
    $("#file-error").textContent = `The case was not saved. ${error.message}`;
  }
}

const report = (error) => ($("#trouble").textContent = error.message);

async function poll() {
  if (!document.hidden) await refreshJobs().then(() => report({ message: "" }), report);
  setTimeout(poll, 1000);
}

function connect() {
  $("#example").onchange = () => loadExample($("#example").value).catch(report);
  $("#reset").onclick = () => loadExample(source.example ? source.name : "plain_journal").catch(report);
  $("#save").onclick = save;
  $("#open").onclick = () => $("#file").click();
  $("#file").onchange = async () => {
    const [file] = $("#file").files;
    if (file) await open(file.name, file, /\.json$/i.test(file.name));
    $("#file").value = "";
  };
  $("#show-paste").onclick = () => ($("#paste").hidden = !$("#paste").hidden) || $("#pasted").focus();
  $("#open-pasted").onclick = () => open("pasted", $("#pasted").value, $("#pasted").value.trim().startsWith("{"));
  $("#usual").ontoggle = $("#against").onchange = () => $("#usual").open && trace();
  addEventListener("pagehide", keep);
}

async function start() {
  let declared;
  try {
    declared = await call("page/form");
  } catch (error) {
    if (error.status !== 401) throw error;
    $("#login").hidden = false;
    $("#login .error").textContent = sessionStorage.token ? "That is not the token." : "";
    return $("#token").focus();
  }
  $("#login").hidden = true;
  $("main").hidden = $("#files").hidden = false;
  form = new CaseForm(declared, () => changed());
  study = new StudyForm(form, watchJob, () => source.name);
  const names = Object.keys(declared.examples);
  offer($("#example"), names);
  connect();
  poll();
  const [kept, asked] = [JSON.parse(sessionStorage.edits ?? "null"), location.hash.slice(1)];
  if (kept && (!names.includes(asked) || asked === kept.source.name)) await fill(kept.source, kept);
  else await loadExample([asked, "plain_journal", names[0]].find((name) => names.includes(name)));
}

$("#login").onsubmit = (event) => {
  event.preventDefault();
  // No token has other characters, and a header could not carry them.
  sessionStorage.token = $("#token").value.trim().replace(/[^!-~]/g, "?");
  start().catch(report);
};
start().catch(report);
