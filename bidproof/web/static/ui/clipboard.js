// Cells that were copied from a spreadsheet.

const CELL = /"([^"]*(?:""[^"]*)*)"(?=[\t\n]|$)|[^\t\n]*/y;

/**
 * Rows of cells. Tabs part the cells, and one that holds a tab or a line break is in quotes.
 * @param {string} copied
 */
export function cellsOf(copied) {
  const text = copied.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  /** @type {string[][]} */
  const rows = [[]];
  for (let at = 0; at <= text.length; at = CELL.lastIndex + 1) {
    CELL.lastIndex = at;
    const [whole, quoted] = CELL.exec(text) ?? [""];
    rows[rows.length - 1].push(quoted !== undefined && /[\t\n"]/.test(quoted) ? quoted.replaceAll('""', '"') : whole);
    if (text[CELL.lastIndex] === "\n") rows.push([]);
  }
  return rows;
}
