// A job sheet has the owner and the work order that are on the screen, saved or not.
for (const type of ["click", "auxclick", "contextmenu"]) {
  document.addEventListener(type, ({ target }) => {
    const link = target.closest("a[href*='/job-sheet.html']");
    if (!link) return;
    const url = new URL(link.href);
    for (const field of ["owner", "work_order"]) {
      const box = document.getElementById(JSON.stringify({ field, form: "alert" }));
      if (box) url.searchParams.set(field, box.value);
    }
    link.href = url;
  });
}

// The alert inbox: the tick that selects every row.
dash_clientside.windwatch.tickAll = (ticked, ids) =>
  ids.map((id) => (id.field.startsWith("tick ") ? ticked : dash_clientside.no_update));
