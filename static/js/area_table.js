// Shows the text of the areas as cells. The text is what is sent, and the server reads it.

(() => {
  const MOST_ROWS = 400; // A longer table stays as text, which is quicker.
  const SPARE_ROWS = 8;
  const text = document.getElementById("table");
  const frame = Object.assign(document.createElement("div"), { className: "area-grid" });
  let rows = [];

  const unquoted = (cell) => (/^".*"$/.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell);
  const quoted = (cell) => (cell.includes('"') ? `"${cell.replaceAll('"', '""')}"` : cell);
  const parsed = (words) => words.replace(/[\r\n]+$/, "").split(/\r?\n/).map((line) => line.split("\t").map(unquoted));
  const isFigure = (cell) => /^[\d\s.,%]+$/.test(cell);
  const cellAt = (row, column) => frame.firstChild.rows[row]?.cells[column + 1]?.firstChild;
  const placeOf = (input) => [input.closest("tr").rowIndex, input.parentElement.cellIndex - 1];

  function put(row, column, value) {
    while (rows.length <= row) rows.push([]);
    rows[row][column] = value;
  }

  function write() {
    text.value = rows.map((cells) => Array.from(cells, (cell) => quoted(cell ?? "")).join("\t")).join("\n");
  }

  function addRows(table) {
    const width = Math.max(...rows.map((cells) => cells.length));
    while (table.rows.length < rows.length + (text.readOnly ? 0 : SPARE_ROWS)) {
      const row = table.insertRow();
      row.append(Object.assign(document.createElement("th"), { textContent: row.rowIndex + 1, scope: "row" }));
      for (let column = 0; column < width; column++) {
        const value = rows[row.rowIndex]?.[column] ?? "";
        const input = Object.assign(document.createElement("input"), { value, readOnly: text.readOnly });
        input.setAttribute("aria-label", `${rows[0][column] ?? ""}, ${text.dataset.rowWords} ${row.rowIndex + 1}`);
        input.size = Math.min(Math.max(value.length + 1, 6), row.rowIndex ? 26 : 44);
        input.classList.toggle("figure", row.rowIndex > 0 && isFigure(value));
        row.insertCell().append(input);
      }
    }
  }

  function show() {
    rows = parsed(text.value);
    frame.hidden = rows.length > MOST_ROWS || !text.value.includes("\t");
    text.hidden = !frame.hidden;
    frame.replaceChildren(document.createElement("table"));
    if (!frame.hidden) addRows(frame.firstChild);
  }

  frame.addEventListener("input", ({ target }) => {
    put(...placeOf(target), target.value);
    target.classList.toggle("figure", isFigure(target.value));
    write();
    addRows(frame.firstChild);
  });

  frame.addEventListener("paste", (event) => {
    const words = event.clipboardData.getData("text/plain");
    if (text.readOnly || !/[\t\n]/.test(words.trim())) return;
    event.preventDefault();
    const [top, left] = placeOf(event.target);
    const block = parsed(words);
    const isCsv = !words.includes("\t") && block.length > 1 && /\p{L}[,;].*[,;]/u.test(block[0][0]);
    // Words above a column of figures are headings.
    if (isCsv || (block[0].length > 1 && !block[0].some(isFigure) && block[0].some((cell, at) => cell && block.some((cells) => isFigure(cells[at] ?? ""))))) {
      text.value = words;
    } else {
      block.forEach((cells, down) => cells.forEach((cell, along) => put(top + down, left + along, cell)));
      write();
    }
    show();
    (cellAt(top, left) ?? text).focus();
  });

  frame.addEventListener("keydown", (event) => {
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const [row, column] = placeOf(event.target);
    cellAt(row + step, column)?.focus();
    cellAt(row + step, column)?.select();
  });

  text.after(frame);
  addEventListener("pageshow", show); // After Back, the browser has put the typed text in again.
  show();
})();
