// Any table of a page, as it is shown, saved as CSV.
(() => {
  function cell(element) {
    const field = element.querySelector("select, input:not([type=checkbox], [type=hidden])");
    const text = (field?.value ?? element.innerText).trim().replace(/\s+/g, " ");
    if (/^[+−]?[\d,]+(\.\d+)?$/.test(text) && element.matches(".number")) {
      return text.replace("−", "-").replace(/[+,]/g, "");
    }
    // A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text.
    return `"${text.replace(/^[=+\-@]/, "'$&").replaceAll('"', '""')}"`;
  }

  document.addEventListener("click", (event) => {
    const sheet = event.target.closest(".save-table")?.closest(".sheet");
    if (!sheet) return;
    const lines = [...sheet.querySelector("table").rows].map((row) => [...row.cells].map(cell).join(","));
    const title = sheet.closest(".panel")?.querySelector("h2")?.innerText ?? "table";
    const file = new Blob(["\ufeff", lines.join("\r\n"), "\r\n"], { type: "text/csv" });
    const link = Object.assign(document.createElement("a"), { download: `${title}.csv`, href: URL.createObjectURL(file) });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href));
  });
})();
