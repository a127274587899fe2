// Navigation without page loads, and keeping the page up to date.
(() => {
  const set = (id, props) => dash_clientside.set_props(id, props);
  const byId = (id) => document.getElementById(id);
  let unsaved = false; // the user is entering something, and a redraw would interrupt them
  let toTop = false;

  function redraw() {
    document.body.classList.add("busy");
    set("refresh", { data: Date.now() });
  }

  /** For newer results, which must not cost the user anything that they have entered. */
  function showNewer() {
    windwatch.unsent.keep();
    redraw();
  }

  function go(href) {
    const url = new URL(href, location.href);
    document.querySelectorAll("details.picker[open]").forEach((menu) => (menu.open = false));
    if (url.href === location.href) return redraw();
    toTop ||= url.pathname !== location.pathname;
    document.body.classList.add("busy");
    history.pushState({}, "", url);
    dispatchEvent(new CustomEvent("_dashprivate_pushstate")); // what dcc.Location listens for
  }

  document.addEventListener("click", (event) => {
    for (const menu of document.querySelectorAll("details.picker[open]")) {
      if (!menu.contains(event.target)) menu.open = false;
    }
    if (event.target.matches(".skip")) {
      event.preventDefault(); // a new address would draw the page again
      byId("page").focus();
    }
    const link = event.target.closest("a[href^='/']");
    if (link?.matches("[id$='-download']")) return event.preventDefault(); // a callback sends its file
    const elsewhere = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    if (!link || elsewhere || link.matches("[download], [target]")) return;
    event.preventDefault();
    toTop = link.matches(".to-top");
    go(link.href);
  });

  document.addEventListener("keydown", (event) => {
    const menu = document.querySelector("details.picker[open]");
    if (event.key === "Escape" && menu) {
      menu.open = false;
      menu.querySelector("summary").focus();
    }
    if (event.key === "Enter" && event.target.matches(".form input")) {
      event.target.closest(".form").querySelector("button.btn-primary")?.click();
    }
  });

  document.addEventListener("submit", (event) => {
    if (!event.target.matches(".period-form")) return;
    event.preventDefault();
    const { first, last } = event.target.elements;
    const url = new URL(location.href);
    url.searchParams.set("period", `${first.value}..${last.value}`);
    for (const name of ["week", "zoom"]) url.searchParams.delete(name);
    go(url);
  });

  document.addEventListener("input", (event) => {
    if (event.target.closest("#page, #pickers")) unsaved = true;
  });

  // A wall screen must not go on looking calm after its server or its session has gone.
  const plainFetch = fetch;
  window.fetch = async (...request) => {
    try {
      const response = await plainFetch(...request);
      if (response.status === 401) location.reload();
      document.body.classList.toggle("offline", response.status > 500);
      return response;
    } catch (error) {
      document.body.classList.add("offline");
      throw error;
    }
  };

  /** The Monday of the UTC week that a plotly date lies in. */
  function monday(date) {
    const day = new Date(String(date).slice(0, 10));
    day.setUTCDate(day.getUTCDate() - ((day.getUTCDay() + 6) % 7));
    return day.toISOString().slice(0, 10);
  }

  Object.assign(windwatch, { go, edited: () => (unsaved = true) });

  Object.assign(dash_clientside.windwatch, {
    drawn(view) {
      if (!view) return;
      const drawnBefore = "drawn" in document.body.dataset;
      document.title = view.title;
      document.body.classList.remove("busy");
      document.body.classList.toggle("read-only", !view.may_write);
      document.body.dataset.drawn = view.href;
      byId("stale").hidden = true;
      for (const current of document.querySelectorAll(":is(nav, .chips) > [aria-current]")) {
        current.parentNode.scrollLeft = current.offsetLeft - innerWidth / 3; // on a phone
      }
      if (toTop) scrollTo({ top: 0, behavior: "instant" });
      // A pressed button may be gone now, and the keyboard must not start again from the top.
      if (document.activeElement === document.body && drawnBefore) byId("page").focus({ preventScroll: true });
      unsaved = toTop = false;
      setTimeout(windwatch.unsent.restore); // once the new controls are there
    },

    done({ message, go: href, saved }) {
      if (saved) windwatch.dropSaved(saved);
      if (message) set("toast", { children: message, is_open: true });
      if (href) go(href);
      else redraw();
    },

    redraw,
    showNewer,

    // With `html:has(.job)`, Chromium would search the whole page for styles after every change.
    jobsShown(jobs) {
      document.documentElement.classList.toggle("with-jobs", Boolean(jobs?.length));
    },

    revised(latest, view) {
      if (latest.farm !== view.farm || latest.revision === view.revision) return;
      if (document.body.matches(".busy")) return;
      if (unsaved) byId("stale").hidden = false;
      else showNewer();
    },

    follow(clicks, figures) {
      const { triggered_id: id, inputs_list: inputs } = dash_clientside.callback_context;
      const at = inputs[0].findIndex((input) => input.id.linked === id?.linked);
      const point = clicks[at]?.points[0];
      if (!point) return;
      const { data, layout } = figures[at];
      const { rows, links, cells, queries, worst } = layout.meta;
      const row = rows?.indexOf(point.y);
      const url = new URL(cells?.[point.y][point.x] ?? links[row], location.href);
      const changes = {};
      if (layout.xaxis.type === "date") changes.week = monday(point.x);
      if (queries) {
        // What the tooltip names: a failure's component, or the worst target of the cell.
        const failure = point.curveNumber && data[point.curveNumber].customdata[point.pointNumber];
        Object.assign(changes, failure || queries[worst[row][data[0].x.indexOf(changes.week)]]);
      }
      for (const [name, value] of Object.entries(changes)) {
        if (value === null) url.searchParams.delete(name);
        else url.searchParams.set(name, value);
      }
      set(id, { clickData: null });
      toTop = Boolean(document.querySelector(".to-top .js-plotly-plot"));
      go(url);
    },
  });
})();
