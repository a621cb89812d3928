// The address holds the study, the screen and all that is chosen on it, so links, reloads and the back button work.

export function here() {
  const [path, query] = location.hash.slice(2).split("?");
  const [name, screen] = path.split("/").map((text) => new URLSearchParams(`n=${text}`).get("n"));
  return { name, screen: screen || "data", choice: Object.fromEntries(new URLSearchParams(query)) };
}

export function link(screen, choice = {}, name = here().name) {
  const query = String(new URLSearchParams(Object.entries(choice).filter(([, value]) => value != null && value !== "")));
  return `#/${encodeURIComponent(name)}/${screen}${query && "?"}${query}`;
}

export const go = (...where) => location.assign(link(...where));
