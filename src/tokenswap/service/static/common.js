// Calls to the server, and making elements. Users' text only ever goes in as text.

export const byId = (id) => document.getElementById(id);

export function html(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function svg(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent ? parent.appendChild(element) : element;
}

export const count = (number, noun) => `${number} ${noun}${Number(number) === 1 ? "" : "s"}`;

// Numbers stay as they were written, since a double would round a large or fine cost.
export const parse = (text) => JSON.parse(text, (_, value, context) =>
  typeof value === "number" && context ? context.source : value);

export async function call(path, options = {}) {
  const token = byId("token").value;
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...options, headers });
  if (response.ok) return response;
  if (response.status === 401) {
    byId("token-row").hidden = false;
    throw new Error("This server needs its access token.");
  }
  throw Object.assign(new Error((await response.json()).detail), { status: response.status });
}

export const get = async (path, signal) => (await call(path, { signal })).json();
export const post = async (path, body) =>
  (await call(path, { method: "POST", body: typeof body === "string" ? body : JSON.stringify(body) })).json();

export const reporting = (action) => async (...given) => {
  // A page that shrank would move its buttons between a press and its release.
  byId("error").style.minHeight = `${byId("error").offsetHeight}px`;
  byId("error").textContent = "";
  try {
    await action(...given);
  } catch (error) {
    if (error.name !== "AbortError") byId("error").textContent = error.message;
  }
};

export const jobId = () => new URLSearchParams(location.hash.slice(1)).get("job");
export const jobPath = (rest = "") => `jobs/${encodeURIComponent(jobId())}${rest}`;

export function download(file, name) {
  const href = URL.createObjectURL(file);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
