// Tables that sort by any column and show their first rows until asked for more.

const textOrder = new Intl.Collator("en", { numeric: true });
const tableStates = new Map(); // by name, so that a table keeps its order when it is drawn again

function sortedBy(rows, valueOf, direction) {
  const sign = direction === "ascending" ? 1 : -1;
  return [...rows].sort((first, second) => {
    const [a, b] = [valueOf(first), valueOf(second)];
    if (a == null || b == null) return (a == null) - (b == null);
    return sign * (typeof a === "string" ? textOrder.compare(a, b) : a - b);
  });
}

// Turns a header cell into a button that calls `sort` with the new direction.
function sortOnClick(header, sort) {
  const button = html("button", {}, [...header.childNodes]);
  header.append(button);
  button.addEventListener("click", () => {
    const direction = header.getAttribute("aria-sort") === "ascending" ? "descending" : "ascending";
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", direction);
    sort(direction);
  });
}

function makeSortable(table) {
  const body = table.tBodies[0];
  for (const header of table.tHead.lastElementChild.cells) {
    const valueOf = (row) => {
      const cell = row.cells[header.cellIndex];
      if (!cell.classList.contains("number")) return cell.textContent;
      return cell.dataset.value == null ? null : Number(cell.dataset.value);
    };
    sortOnClick(header, (direction) => body.append(...sortedBy(body.rows, valueOf, direction)));
  }
}

const numberColumn = (title, value, format = amount) => ({ title, value, kind: "number", show: (row) => format(value(row)) });

const textColumn = (title, value, show = value) => ({ title, value, kind: "prose", show });

// A column has a title, a kind, `show` for its cells, and `value` unless it cannot be sorted by.
function table(name, wantedColumns, rows, firstRows = 10) {
  if (!tableStates.has(name)) tableStates.set(name, {});
  const [state, columns] = [tableStates.get(name), wantedColumns.filter(Boolean)];
  const [body, more] = [html("tbody"), html("button", { class: "more" })];
  const draw = () => {
    const column = columns.find(({ title }) => title === state.by);
    const ordered = column ? sortedBy(rows, column.value, state.direction) : rows;
    const shown = state.all ? ordered : ordered.slice(0, firstRows);
    body.replaceChildren(
      ...shown.map((row) => html("tr", {}, columns.map(({ kind, show }) => html("td", { class: kind }, show(row))))),
    );
    const action = html("span", {}, state.all ? "Show fewer" : "Show all");
    more.replaceChildren(`${amount(shown.length)} of ${amount(rows.length)} shown. `, action);
    globalThis.markChosen?.(body); // on a page where a design can be chosen
  };
  const headers = columns.map(({ title, kind, value }) => {
    const sorted = value && title === state.by ? state.direction : null;
    const header = html("th", { scope: "col", class: kind, "aria-sort": sorted }, value ? title : html("span", { class: "unseen" }, title));
    if (value) sortOnClick(header, (direction) => draw(Object.assign(state, { by: title, direction })));
    return header;
  });
  more.addEventListener("click", () => draw(Object.assign(state, { all: !state.all })));
  draw();
  const element = html("table", { class: columns.length > 8 ? "dense" : null }, html("thead", {}, html("tr", {}, headers)), body);
  return [html("div", { class: "scroll" }, element), rows.length > firstRows && more];
}
