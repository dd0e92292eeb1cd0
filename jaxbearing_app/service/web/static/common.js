// Making elements, and talking to the service. Text only ever enters the page as text.

export const $ = (selector) => document.querySelector(selector);

export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  const { data = {}, ...rest } = properties;
  Object.assign(element, rest);
  Object.assign(element.dataset, data);
  element.append(...children.filter((child) => child !== null && child !== false));
  return element;
}

export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function figures(value, count = 5) {
  const rounded = Number(value.toPrecision(count));
  return rounded && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e7) ? rounded.toExponential() : String(rounded);
}

export function showTip({ clientX, clientY }, text) {
  const tip = Object.assign($("#tip"), { textContent: text, hidden: false });
  tip.style.left = `${clientX + tip.offsetWidth + 30 < innerWidth ? clientX + 14 : Math.max(0, clientX - tip.offsetWidth - 14)}px`;
  tip.style.top = `${Math.min(clientY + 14, innerHeight - tip.offsetHeight)}px`;
}

export const hideTip = () => ($("#tip").hidden = true);

export const words = (name) => name.replaceAll("_", " ");

export const errorLine = () => make("p", { className: "error", role: "alert" });

// Fill a list, and keep its choice if that is still offered.
export function offer(select, names, label = words) {
  const chosen = select.value;
  const present = [...select.options].map((option) => [option.value, option.textContent]);
  if (JSON.stringify(names.map((name) => [name, label(name)])) !== JSON.stringify(present)) {
    select.replaceChildren(...names.map((name) => make("option", { value: name }, label(name))));
  }
  if (names.includes(chosen)) select.value = chosen;
  return select;
}

export class Refused extends Error {
  constructor(status, { detail, key }) {
    super(detail);
    Object.assign(this, { status, key });
  }
}

// A `body` is sent as JSON, and a `text` or a file as it is.
export async function call(path, { method, body, text = JSON.stringify(body), type = "application/json" } = {}) {
  const headers = text === undefined ? {} : { "Content-Type": type };
  if (sessionStorage.token) headers.Authorization = `Bearer ${sessionStorage.token}`;
  let response;
  try {
    response = await fetch(path, { method: method ?? (text === undefined ? "GET" : "POST"), headers, body: text });
  } catch {
    throw new Refused(0, { detail: "The service does not answer. Its jobs are kept, and resume when it is back." });
  }
  if (!response.ok) {
    const fallback = { detail: `The service answered ${response.status}.` };
    throw new Refused(response.status, await response.json().catch(() => fallback));
  }
  if (response.status === 204) return null;
  return response.headers.get("Content-Type").includes("json") ? response.json() : response.blob();
}

export function clearErrors(scope) {
  for (const line of scope.querySelectorAll(".error")) line.textContent = "";
  for (const input of scope.querySelectorAll("[aria-invalid]")) input.ariaInvalid = null;
}

// Put a message beside the first field that has its key. False if there is none.
export function showBeside(error, ...scopes) {
  const places = scopes.flatMap((scope) => [...scope.querySelectorAll("[data-key]")]);
  const place = places.find((element) => element.dataset.key === error.key);
  if (!place) return false;
  // In a file a bare number is in SI, but here it is in the unit beside its field.
  place.querySelector(".error").textContent = error.message.replace(/, or a bare number in \S+(?=\.$)/, "");
  if (place.tagName === "DETAILS") place.open = true;
  else (place.querySelector("input") ?? place.querySelector("select")).ariaInvalid = "true";
  return true;
}
