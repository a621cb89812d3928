// Builds elements. Text goes in as text, never as markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value != null) element.setAttribute(name, value);
  }
  for (const child of children.flat(3)) {
    if (child != null && child !== false) element.append(child);
  }
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const byId = (id) => document.getElementById(id);

// Each entry is a shape drawn round (0, 0) and what it means. False entries are skipped.
function legend(...entries) {
  const key = (shape) => svg("svg", { width: 22, height: 16, viewBox: "-11 -8 22 16", "aria-hidden": true }, shape);
  return html("ul", { class: "legend" }, entries.filter(Boolean).map(([shape, text]) => html("li", {}, key(shape), text)));
}

const legendLine = (classes, width) => svg("path", { class: classes, d: "M-10 0H10", "stroke-width": width });

const legendBox = (classes) => svg("rect", { class: classes, x: -6, y: -6, width: 12, height: 12 });

const designLink = (design) =>
  html("button", { class: `design-link ${design.variant}`, "data-design": design.id }, design.title);

// Shares of the full width, side by side.
function bar(shares, names) {
  const parts = shares.map((share, index) => {
    const part = html("span", { class: names && `part-${index}`, title: names?.[index] });
    part.style.width = `${100 * Math.min(share, 1)}%`;
    return part;
  });
  const meaning = names ? { role: "img", "aria-label": names.filter(Boolean).join(", ") } : { "aria-hidden": true };
  return html("div", { class: "bar", ...meaning }, parts);
}
