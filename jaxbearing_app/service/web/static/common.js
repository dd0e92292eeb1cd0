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

export const words = (name) => name.replaceAll("_", " ");

export const errorLine = () => make("p", { className: "error", role: "alert" });

// Fill a list, and keep its choice if that is still offered.
export function offer(select, names, label = words) {
  const chosen = select.value;
  if (JSON.stringify(names) !== JSON.stringify([...select.options].map((option) => option.value))) {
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

export async function call(path, { method, body } = {}) {
  const headers = body ? { "Content-Type": "application/json" } : {};
  if (sessionStorage.token) headers.Authorization = `Bearer ${sessionStorage.token}`;
  let response;
  try {
    response = await fetch(path, { method: method ?? (body ? "POST" : "GET"), headers, body: JSON.stringify(body) });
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
