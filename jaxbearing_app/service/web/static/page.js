// Starts the page, and keeps the result in step with the form.

import { $, call, clearErrors, make, offer, showBeside, words } from "./common.js";
import { CaseForm } from "./form.js";
import { refreshJobs, watchJob } from "./jobs.js";
import { StudyForm } from "./study.js";

let form, study, timer;
let edits = 0;
let solving = false;

function changed(delay = 250) {
  edits += 1;
  $("#result").classList.add("stale");
  clearTimeout(timer);
  timer = setTimeout(solve, delay);
}

// One request at a time, and only the answer for what is in the form now is shown.
async function solve() {
  if (solving) return;
  solving = true;
  const seen = edits;
  $("#solving").textContent = "solving…";
  const slow = setTimeout(() => ($("#solving").textContent = "compiling this model, which is done only once…"), 2000);
  const answer = await call("page/preview", { body: form.document() }).catch((error) => ({ error }));
  clearTimeout(slow);
  solving = false;
  if (seen !== edits) return solve();
  $("#solving").textContent = "";
  show(answer);
}

function show({ error, failure = "", warnings = [], rows = [], picture, offered }) {
  for (const scope of ["#case", "#result"]) clearErrors($(scope));
  if (error) failure = showBeside(error, $("#case"), $("#result")) ? `No result: see the error at ${words(error.key)}.` : error.message;
  $("#failure").textContent = failure;
  $("#warnings").replaceChildren(...warnings.map((text) => make("p", { className: "warning" }, text)));
  $("#values").replaceChildren(
    ...rows.map(([name, value, unit, meaning]) => {
      const cells = [make("td", {}, words(name)), make("td", { className: "number" }, value), make("td", {}, unit)];
      return make("tr", { title: meaning, data: { output: name } }, ...cells);
    }),
  );
  if (picture) $("#pressure").src = picture;
  $("#pressure").hidden = !picture;
  $("#result").classList.remove("stale");
  if (offered) form.offerOutputs(offered);
  study.refresh();
}

async function loadExample() {
  const name = $("#example").value;
  const example = await call(`page/examples/${name}`);
  if (name !== $("#example").value) return;
  history.replaceState(null, "", `#${name}`);
  $("#example-summary").textContent = form.declared.examples[name];
  form.load(example);
  study.load(example.study);
  changed(0);
}

const report = (error) => ($("#trouble").textContent = error.message);

async function poll() {
  if (!document.hidden) await refreshJobs().then(() => report({ message: "" }), report);
  setTimeout(poll, 1000);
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
  $("main").hidden = false;
  form = new CaseForm(declared, changed);
  study = new StudyForm(form, watchJob);
  const names = Object.keys(declared.examples);
  offer($("#example"), names).value = [location.hash.slice(1), "plain_journal", names[0]].find((n) => names.includes(n));
  $("#example").onchange = () => loadExample().catch(report);
  poll();
  await loadExample();
}

$("#login").onsubmit = (event) => {
  event.preventDefault();
  // No token has other characters, and a header could not carry them.
  sessionStorage.token = $("#token").value.trim().replace(/[^!-~]/g, "?");
  start().catch(report);
};
start().catch(report);
