// SPDX-License-Identifier: GPL-2.0-only
// The program's output. Replacing text would end a selection in it, so only what changed is touched.

const output = document.querySelector("#output");
const rows = new Map();
// Lines that the board has forgotten stay while any are selected, up to this many.
const MOST_ROWS = 5000;

function fill(row, runs) {
  runs.forEach(([text, [color, backgroundColor, bold]], index) => {
    const span = row.children[index] ?? row.appendChild(document.createElement("span"));
    Object.assign(span.style, { color, backgroundColor, fontWeight: bold ? "bold" : "" });
    const old = span.textContent;
    if (old && text.startsWith(old)) span.firstChild.appendData(text.slice(old.length));
    else span.textContent = text;
  });
  while (row.children.length > runs.length) row.lastChild.remove();
}

export function showOutput(lines) {
  const selection = getSelection();
  const isSelected = !selection.isCollapsed && selection.containsNode(output, true);
  const isAtEnd = output.scrollHeight - output.scrollTop - output.clientHeight < 8;
  for (const [number, runs] of lines) {
    if (!rows.has(number))
      rows.set(number, { row: output.appendChild(document.createElement("div")) });
    const entry = rows.get(number), content = JSON.stringify(runs);
    if (entry.content != content) fill(entry.row, runs);
    entry.content = content;
  }
  for (const [number, { row }] of rows) {
    const isKept = number < lines[0]?.[0] ? isSelected && rows.size <= MOST_ROWS
                                          : number <= lines.at(-1)?.[0];
    if (isKept) continue;
    row.remove();
    rows.delete(number);
  }
  if (isAtEnd && !isSelected) output.scrollTop = output.scrollHeight;
}

// What says most about a failure: a build's first error, or else the last lines printed
export function lastWords() {
  const texts = [...output.children].map(row => row.textContent);
  const start = texts.findLastIndex(text => /^\[(Building|Starting) /.test(text));
  const printed = texts.slice(start + 1).filter(text => text.trim() && !/^\[.*\]$/.test(text));
  const isBuild = texts[start]?.startsWith("[Building");
  const error = isBuild && printed.find(text => /\berror: |undefined reference/.test(text));
  return (error ? [error] : printed.slice(-4)).map(text => text.slice(0, 200));
}
