// Builds the tables of components/long_table.py. A cell is [value, text, href].
(() => {
  const MOST_WITHOUT_SCROLLING = 10; // rows
  const states = new Map(); // sorting and filters, by page and table, to survive a redraw
  const collator = new Intl.Collator("en", { numeric: true }); // T2 before T10
  const words = ([value, text]) => text ?? String(value ?? "");
  let loading;

  function load(src) {
    return (loading ??= new Promise((onload, fail) => {
      const onerror = () => {
        loading = undefined;
        fail(new Error(`Cannot load ${src}`));
      };
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
    }));
  }

  window.dashAgGridComponentFunctions = {
    // React writes strings as text, never as markup.
    Cell({ data, column }) {
      const cell = data.cells[column.getColId()];
      if (!/^\/(?![/\\])/.test(cell[2] ?? "")) return words(cell);
      return React.createElement("a", { href: cell[2], className: "to-top" }, words(cell));
    },
  };

  function column({ title, numeric, width }, n) {
    const common = { colId: String(n), minWidth: width, flex: width, cellRenderer: "Cell" };
    if (!title) return { ...common, headerName: "Action", sortable: false, context: { unsaved: true } };
    const values = { ...common, headerName: title, valueGetter: ({ data }) => data.cells[n][0], floatingFilter: true };
    if (numeric) return { ...values, type: "rightAligned", filter: "agNumberColumnFilter" };
    return {
      ...values,
      filter: "agTextColumnFilter",
      filterValueGetter: ({ data }) => words(data.cells[n]),
      comparator: (a, b) => collator.compare(a ?? "", b ?? ""),
    };
  }

  dash_clientside.windwatch.longTable = async ({ name, script, columns, rows }) => {
    const key = `${location.pathname} ${name}`;
    await load(script);
    const scrolls = rows.length > MOST_WITHOUT_SCROLLING;
    const props = {
      id: `long-table-${name}`,
      columnDefs: columns.map(column),
      rowData: rows.map((cells) => ({ cells })),
      defaultColDef: { cellDataType: false, wrapText: true, autoHeight: true, wrapHeaderText: true, autoHeaderHeight: true, suppressMovable: true },
      style: { height: scrolls ? "min(36rem, 75vh)" : null },
      dashGridOptions: {
        domLayout: scrolls ? "normal" : "autoHeight",
        animateRows: false,
        rowBuffer: 3, // each row that is drawn must be measured
        enableCellTextSelection: true,
        ensureDomOrder: true,
        suppressColumnVirtualisation: true,
        suppressContentVisibilityAuto: true, // or a screen reader finds no cells until it is scrolled to
        initialState: states.get(key),
        onStateUpdated: ({ state: { sort, filter } }) => states.set(key, { sort, filter }),
        onCellKeyDown: ({ event }) => event.key === "Enter" && event.target.querySelector("a")?.click(),
      },
    };
    return { namespace: "dash_ag_grid", type: "AgGrid", props };
  };

  /** The titles, then the plain values of every row that passes the filters, in the order shown. */
  windwatch.longTableValues = (name) => {
    const grid = dash_ag_grid.getApi(`long-table-${name}`);
    const columns = grid.getColumnDefs().filter((each) => !each.context?.unsaved);
    const lines = [columns.map((each) => each.headerName)];
    grid.forEachNodeAfterFilterAndSort(({ data }) => lines.push(columns.map((each) => data.cells[each.colId][0])));
    return lines;
  };
})();
