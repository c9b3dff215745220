// The document handles every event, so that a bundle can swap one page for another.
function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element);
  });
}

on("click", ".sortable th", (heading) => {
  const ascending = heading.getAttribute("aria-sort") !== "ascending";
  for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");

  const body = heading.closest("table").tBodies[0];
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const compare = heading.classList.contains("number")
    ? (a, b) => a - b
    : (a, b) => a.localeCompare(b, undefined, { numeric: true });
  const missing = (row) => text(row) === "–";
  const order = (a, b) =>
    missing(a) - missing(b) || (ascending ? 1 : -1) * compare(text(a), text(b)) || 0;
  body.append(...[...body.rows].sort(order));
});

// A term is text that any cell holds, or compares a column: p_fwer<0.05, significant=yes.
function matcher(term, columns) {
  const [, name, sign, value] = term.match(/^(\w+)([<>=])(.+)$/) ?? [];
  const column = columns.indexOf(name);
  if (column < 0) return (cells) => cells.some((cell) => cell.includes(term));
  if (sign === "=") return (cells) => cells[column] === value || +cells[column] === +value;
  return (cells) => (sign === "<" ? +cells[column] < +value : +cells[column] > +value);
}

on("input", ".filter input", (input) => {
  const table = input.closest("details").querySelector("table");
  const texts = (row) => [...row.cells].map((cell) => cell.textContent.toLowerCase());
  const columns = texts(table.tHead.rows[0]).map((name) => name.replaceAll(" ", "_"));
  const terms = input.value.toLowerCase().replace(/\s*([<>=])\s*/g, "$1").split(/\s+/);
  const tests = terms.map((term) => matcher(term, columns));
  const rows = [...table.tBodies[0].rows];
  for (const row of rows) row.hidden = !tests.every((test) => test(texts(row)));
  const shown = rows.filter((row) => !row.hidden).length;
  input.nextElementSibling.value = shown < rows.length ? `${shown} of ${rows.length} rows` : "";
});

on("change", ".brain select", (select) => {
  const layers = select.parentNode.querySelectorAll(".layer");
  layers.forEach((layer, place) => (layer.hidden = place !== select.selectedIndex));
});

// A touch screen shows no tooltip.
on("pointerover", ".dots > g", (dot) => {
  dot.closest("figure").querySelector(".readout").textContent = dot.textContent;
});

function reveal(anchor) {
  const target = document.getElementById(anchor);
  if (target?.matches("details")) target.open = true;
  target?.scrollIntoView();
}
for (const type of ["load", "hashchange"]) addEventListener(type, () => reveal(location.hash.slice(1)));

// On paper nothing can be unfolded. Long tables and lists print only if the reader opened them.
addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll(":is(.fold, .more):not([open], #every-finding)")];
  for (const fold of folded) fold.open = true;
  addEventListener("afterprint", () => folded.forEach((fold) => (fold.open = false)), { once: true });
});
