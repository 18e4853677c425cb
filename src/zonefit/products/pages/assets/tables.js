// Sorting and filtering for each table in a .sortable block. Without this script the whole table is simply shown.
"use strict";
for (const block of document.querySelectorAll(".sortable")) {
  const FIRST_ROWS = 25;
  const body = block.querySelector("tbody");
  const headings = block.querySelectorAll("thead th");
  const [controls, search, kind, count, more] = [".controls", "input", "select", "output", "button"].map(
    (selector) => block.querySelector(selector),
  );
  const plain = (text) => text.normalize("NFKD").replace(/[\p{M}\s.]/gu, "").toLowerCase();
  const order = new Intl.Collator("en", { numeric: true });
  const rows = [...body.rows].map((row) => ({
    row,
    words: plain([row.dataset.code, ...[...row.querySelectorAll(".text")].map((cell) => cell.textContent)].join("|")),
    kinds: (row.dataset.kinds || "").split(" "),
  }));
  let whole = rows.length <= 60;

  function show() {
    const wanted = plain(search.value);
    let found = 0;
    for (const { row, words, kinds } of rows) {
      const fits = words.includes(wanted) && (!kind?.value || kinds.includes(kind.value));
      found += fits;
      row.hidden = !fits || (!whole && found > FIRST_ROWS);
    }
    more.hidden = whole || found <= FIRST_ROWS;
    count.value = `${more.hidden ? found : FIRST_ROWS} of ${rows.length} rows`;
    if (!more.hidden && found < rows.length) count.value += ` (${found} match)`;
  }

  function sort(heading) {
    const isText = heading.classList.contains("text");
    const was = heading.getAttribute("aria-sort");
    const rising = was ? was === "descending" : isText || heading.hasAttribute("data-rising");
    for (const other of headings) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
    for (const entry of rows) {
      const cell = entry.row.cells[heading.cellIndex];
      const text = cell.textContent;
      entry.key = isText ? text : parseFloat(text.replace("\u2212", "-").replaceAll(",", ""));
    }
    const sign = rising ? 1 : -1;
    rows.sort((a, b) =>
      isText ? sign * order.compare(a.key, b.key) : isNaN(a.key) - isNaN(b.key) || sign * (a.key - b.key),
    );
    body.replaceChildren();
    for (const { row } of rows) body.append(row);
    show();
  }

  headings.forEach((heading) => {
    // A real button would stop the header from repeating on each printed page.
    const button = Object.assign(document.createElement("span"), { tabIndex: 0 });
    button.setAttribute("role", "button");
    button.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      sort(heading);
    });
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => sort(heading));
  });
  controls.addEventListener("input", show);
  more.addEventListener("click", () => {
    whole = true;
    show();
  });
  // Paper has no "Show all".
  let wholeOnScreen = whole;
  addEventListener("beforeprint", () => {
    [wholeOnScreen, whole] = [whole, true];
    show();
  });
  addEventListener("afterprint", () => {
    whole = wholeOnScreen;
    show();
  });
  controls.hidden = rows.length <= 15;
  show();
}
