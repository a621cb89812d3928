// Requests to the gateway. A refusal becomes an error whose message is fit to show.

const part = (value) => String(value).split("/").map(encodeURIComponent).join("/");

// A route with its values encoded, as in route`studies/${name}`.
export const route = (texts, ...values) => `api/v1/${String.raw(texts, ...values.map(part))}`;

export async function ask(method, address, body) {
  const options = body === undefined || body instanceof Blob ? { body } : { body: JSON.stringify(body), headers: { "content-type": "application/json" } };
  let answer;
  try {
    answer = await fetch(address, { method, ...options });
  } catch {
    throw new Error("The gateway does not answer. All that was saved is safe, and runs resume once it is started again.");
  }
  const data = await answer.json().catch(() => null);
  if (answer.ok) return data;
  const message = data?.problems?.join("\n") ?? `The gateway answered with status ${answer.status}. Try again.`;
  throw Object.assign(new Error(message), { status: answer.status });
}

export const get = (address) => ask("GET", address);

const kept = new Map();
const MOST_KEPT = 20;

// For an answer that stays the same for as long as `version` does.
export async function getOnce(address, version = "") {
  const key = `${address} ${version}`;
  if (!kept.has(key)) kept.set(key, await get(address));
  if (kept.size > MOST_KEPT) kept.delete(kept.keys().next().value);
  return kept.get(key) ?? get(address);
}
