// The alert inbox: its search box, and the tick that selects every row.
(() => {
  document.addEventListener("submit", (event) => {
    if (!event.target.matches(".alert-search")) return;
    event.preventDefault();
    const url = new URL(location.href);
    url.searchParams.set("search", event.target.elements.search.value);
    url.searchParams.delete("page_number");
    windwatch.go(url);
  });

  dash_clientside.windwatch.tickAll = (ticked, ids) =>
    ids.map((id) => (id.field.startsWith("tick ") ? ticked : dash_clientside.no_update));
})();
