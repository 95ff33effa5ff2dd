/** In Markdown, with the keys of the first row as headings. */
export function printTable(rows) {
  const headings = Object.keys(rows[0]);
  const lines = [headings, ...rows.map((row) => Object.values(row).map(String))];
  const widths = headings.map((_, column) => Math.max(...lines.map((cells) => cells[column].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => "-".repeat(width)),
  );
  const padded = lines.map((cells) => cells.map((cell, column) => cell.padEnd(widths[column])));
  console.log(`\n${padded.map((cells) => `| ${cells.join(" | ")} |`).join("\n")}\n`);
}

export function figure(number) {
  return number.toLocaleString("en", { maximumSignificantDigits: 3 });
}
