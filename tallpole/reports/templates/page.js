
"use strict";
// Sorts, searches and folds the tables. Without it, every row simply shows.
const FOLDED = 20, LONGEST_UNFOLDED = 30, MOST_PRINTED = 10000;
const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
const figure = (count) => count.toLocaleString("en");

function enliven(table) {
  const body = table.tBodies[0], heads = [...table.tHead.rows[0].cells], original = [...body.rows];
  const search = element("input", { type: "search", placeholder: "Search" });
  const count = element("span"), more = element("button", { type: "button", className: "more" });
  const foot = element("p", { className: "count" });
  const texts = new Map();
  let rows = original, unfolded = false, printing = false;

  function textOf(row) {
    if (!texts.has(row)) texts.set(row, [...row.cells].map((cell) => cell.textContent).join("\n").toLowerCase());
    return texts.get(row);
  }

  function show() {
    const query = search.value.trim(), words = query.toLowerCase().split(/\s+/);
    const found = query ? rows.filter((row) => words.every((word) => textOf(row).includes(word))) : rows;
    const long = found.length > LONGEST_UNFOLDED;
    const most = unfolded || !long ? Infinity : printing && !table.classList.contains("brief") ? MOST_PRINTED : FOLDED;
    const shown = new Set(found.slice(0, most));
    for (const row of rows) if (row.hidden === shown.has(row)) row.hidden = !row.hidden;
    const total = `${figure(found.length)} ${found.length === 1 ? "row" : "rows"}`;
    const matching = query ? ` matching \u201c${query}\u201d, of ${figure(rows.length)}` : "";
    count.textContent = `${shown.size < found.length ? `The first ${figure(shown.size)} of ` : ""}${total}${matching}.`;
    more.textContent = unfolded ? "Show fewer" : "Show all";
    more.hidden = !long;
    foot.hidden = !long && !query;
  }

  function sort(head, column) {
    const numeric = head.classList.contains("number"), was = head.getAttribute("aria-sort");
    const rising = was ? was === "descending" : !numeric;
    const keyed = original.map((row) => {
      const cell = row.cells[column], number = cell.dataset.n;
      return [number === undefined ? cell.textContent : Number(number.replace("inf", "Infinity")), row];
    });
    const order = (a, b) => (typeof a === "number" && typeof b === "number" ? a - b || 0 : collator.compare(a, b));
    keyed.sort(([a], [b]) => (a === "") - (b === "") || (rising ? order(a, b) : order(b, a)));  // blanks go last
    rows = keyed.map(([, row]) => row);
    body.textContent = "";
    for (const row of rows) body.append(row);
    for (const other of heads) other.removeAttribute("aria-sort");
    head.setAttribute("aria-sort", rising ? "ascending" : "descending");
    show();
  }

  heads.forEach((head, column) => {
    head.replaceChildren(element("button", { type: "button", title: "Sort", textContent: head.textContent }));
    head.addEventListener("click", () => sort(head, column));
  });
  search.setAttribute("aria-label", `Search: ${table.getAttribute("aria-label")}`);
  search.addEventListener("input", show);
  more.addEventListener("click", () => { unfolded = !unfolded; show(); });
  addEventListener("beforeprint", () => { printing = true; show(); });
  addEventListener("afterprint", () => { printing = false; show(); });
  foot.setAttribute("aria-live", "polite");
  foot.append(count, more);
  if (original.length > FOLDED / 2) table.parentNode.before(search);
  table.parentNode.after(foot);
  show();
  table.classList.add("live");
}

document.querySelectorAll("table").forEach(enliven);
