// Any table of a page, as it is shown, saved as CSV.
(() => {
  function shownValue(element) {
    const field = element.querySelector("select, input:not([type=checkbox], [type=hidden])");
    const text = (field?.value ?? element.innerText).trim().replace(/\s+/g, " ");
    const numeric = /^[+−]?[\d,]+(\.\d+)?$/.test(text) && element.matches(".number");
    return numeric ? Number(text.replace("−", "-").replaceAll(",", "")) : text;
  }

  function values(sheet) {
    if (sheet.matches(".long-table")) return windwatch.longTableValues(sheet.dataset.name);
    return [...sheet.querySelector("table").rows].map((row) => [...row.cells].map(shownValue));
  }

  function cell(value) {
    if (typeof value !== "string") return value ?? "";
    // A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text.
    return `"${value.replace(/^(\s*[=+\-@]|[\t\r])/, "'$&").replaceAll('"', '""')}"`;
  }

  document.addEventListener("click", (event) => {
    const sheet = event.target.closest(".save-table")?.closest(".sheet");
    if (!sheet) return;
    const lines = values(sheet).map((row) => row.map(cell).join(","));
    const title = sheet.closest(".panel")?.querySelector("h2")?.innerText ?? "table";
    const file = new Blob(["\ufeff", lines.join("\r\n"), "\r\n"], { type: "text/csv" });
    const link = Object.assign(document.createElement("a"), { download: `${title}.csv`, href: URL.createObjectURL(file) });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href));
  });
})();
