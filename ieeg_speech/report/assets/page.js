for (const heading of document.querySelectorAll(".sortable th")) {
  heading.addEventListener("click", () => {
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
}
