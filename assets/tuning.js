// The Thresholds page. All of it runs here, with no request, so that it keeps up with a drag.
(() => {
  const { evaluate, scorecard, interpolate, weeklyRates, smallestCaught } = windwatch;
  const byId = (id) => document.getElementById(id);
  const plotIn = (id) => byId(id)?.querySelector(".js-plotly-plot");
  const HEATMAP = '{"linked":"tuned"}';
  const STEP = 0.05;
  const MOST_IN_ALARM = 0.1; // of healthy days
  const PAUSE = 80; // milliseconds of rest in a drag, before a large heatmap follows
  const GRIP = 14; // pixels either side of the line

  const CONTROLS = `
    <fieldset class="scope">
      <legend class="visually-hidden">Apply to</legend>
      <label><input type="radio" name="scope" value="turbine" checked><span></span></label>
      <label><input type="radio" name="scope" value="farm"><span>Whole farm</span></label>
    </fieldset>
    <div class="slider">
      <label for="tune-number" id="tune-unit"></label>
      <input id="tune-number" type="number" step="any" class="form-control form-control-sm">
      <input id="tune-value" type="range" step="${STEP}" class="form-range" aria-label="Threshold">
    </div>
    <div class="slider">
      <label for="tune-percentile">Percentile of training</label><output id="tune-rank"></output>
      <input id="tune-percentile" type="range" min="0" class="form-range">
    </div>
    <div class="budget">
      <label for="tune-budget">False alerts allowed per turbine-year</label>
      <input id="tune-budget" type="number" min="0" step="any" value="0.5" class="form-control form-control-sm">
      <button id="tune-meet" class="btn btn-sm btn-quiet">Set</button>
    </div>
    <p id="tune-note" class="muted" role="status"></p>`;

  const fixed = (value, decimals) =>
    Number.isFinite(value) ? value.toFixed(decimals).replace("-", "−") : "–";
  const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
  const euros = (amount) =>
    `${amount < 0 ? "−" : ""}€${Math.round(Math.abs(amount)).toLocaleString("en-GB")}`;

  function showTile(name, value, detail) {
    byId(name).textContent = value;
    byId(`${name}-detail`).textContent = detail;
  }

  function showScorecard(scores, where) {
    const { leads, falseAlerts, years } = scores;
    const warned = `${leads.length} of ${scores.failures}`;
    showTile("alarm-days", `${fixed(100 * scores.alarmShare, 1)}%`, where);
    showTile("false-alerts", fixed(falseAlerts / years, 2), `${falseAlerts} in ${fixed(years, 1)} turbine-years`);
    const none = scores.failures ? "no warning" : "none logged to score";
    showTile("warned", warned, leads.length ? `${leads.join(", ")} days ahead` : none);
    showTile("money", euros(scores.savings), `${warned} warned, ${counted(falseAlerts, "false alert")}`);
  }

  function showInjected(injected, thresholds) {
    for (const speed of new Set(injected.trials.map((trial) => trial.speed))) {
      const size = smallestCaught(injected, speed, thresholds);
      byId(`smallest-${speed}`).textContent = injected.words.find(([each]) => (each ?? Infinity) === size)?.[1] ?? injected.untried;
    }
  }

  /** Traces 0, 1 and 3 are the threshold, the shading above it, and the days in alarm. */
  function showTrace(data, turbine, level, alarm) {
    const shown = (days) => days.slice(data.shown[0], data.shown[1] + 1);
    const above = shown(turbine.score).map((score) => Math.max(score ?? level, level));
    const inAlarm = shown(alarm).map((on) => (on ? level : null));
    const label = `${fixed(level, 2)} ${data.unit}`;
    const line = { "shapes[0].y0": level, "shapes[0].y1": level, "shapes[0].label.text": label };
    Plotly.update(plotIn("trace"), { y: [[level, level], above, inAlarm] }, line, [0, 1, 3]);
  }

  /** After the diagonal, each curve is followed by its dot. */
  function showRoc(curves, thresholds) {
    if (!curves.length) return;
    const along = (key) =>
      curves.map((curve) => [100 * interpolate(thresholds[curve.turbine], curve.threshold, curve[key])]);
    Plotly.restyle(plotIn("roc"), { x: along("fpr"), y: along("tpr") }, curves.map((_, n) => 2 + 2 * n));
  }

  function letDrag(plot, level, move) {
    const pixel = (event) =>
      event.clientY - plot.getBoundingClientRect().top - plot._fullLayout.yaxis._offset;
    const near = (event) => Math.abs(pixel(event) - plot._fullLayout.yaxis.l2p(level())) < GRIP;
    plot.onpointerdown = (event) => near(event) && plot.setPointerCapture(event.pointerId);
    plot.onpointermove = (event) => {
      const dragging = plot.hasPointerCapture(event.pointerId);
      plot.classList.toggle("gripped", dragging || near(event));
      if (dragging) move(plot._fullLayout.yaxis.p2l(pixel(event)));
    };
  }

  function start(data) {
    const own = data.turbines.find((turbine) => turbine.name === data.turbine);
    const savedRates = structuredClone(plotIn(HEATMAP).data[0].z);
    const [low, high] = data.reach;
    let choice = null; // {value} or {rank}; null until the user moves something
    let pending = false;
    let painting;
    const isShown = () => plotIn("trace")?.layout.meta.drawing === data.drawing;

    byId("tuner").innerHTML = CONTROLS;
    byId("tuner").querySelector(".scope span").textContent = `${own.name} only`;
    byId("tune-unit").textContent = data.unit ? `Value (${data.unit})` : "Value";
    Object.assign(byId("tune-value"), { min: low, max: high });
    byId("tune-percentile").max = data.percentiles.length - 1;

    const wholeFarm = () => byId("tuner").querySelector(":checked").value === "farm";
    const inScope = () => (wholeFarm() ? data.turbines : [own]);
    const chosenFor = (turbine) => choice?.value ?? turbine.percentiles[choice?.rank] ?? turbine.threshold;
    const thresholdOf = (turbine) => (wholeFarm() || turbine === own ? chosenFor(turbine) : turbine.threshold);

    function showControls(level) {
      const rank = choice?.rank ?? own.percentiles.findLastIndex((value) => value <= level);
      const beyond = level > own.percentiles.at(-1) ? "above all" : rank < 0 ? "under 50" : "";
      byId("tune-percentile").value = rank;
      byId("tune-rank").textContent = beyond || fixed(data.percentiles[rank], 1);
      byId("tune-value").value = level;
      if (document.activeElement !== byId("tune-number")) byId("tune-number").value = level.toFixed(2);
    }

    function show() {
      pending = false;
      if (!isShown()) return;
      const thresholds = Object.fromEntries(data.turbines.map((t) => [t.name, thresholdOf(t)]));
      const evaluated = new Map(inScope().map((t) => [t, evaluate(data, t, thresholds[t.name])]));
      const level = thresholds[own.name] ?? low;
      const rates = data.turbines.map((turbine, row) => {
        const threshold = thresholds[turbine.name];
        if (threshold === turbine.threshold) return savedRates[row];
        const weekly = weeklyRates(data, turbine, threshold, evaluated.get(turbine).alarm);
        return weekly.map((rate, week) => (savedRates[row][week] === null ? null : Math.round(100 * rate)));
      });
      showControls(level);
      showScorecard(scorecard(data, [...evaluated.values()]), wholeFarm() ? "whole farm" : `${own.name} only`);
      showTrace(data, own, level, evaluated.get(own).alarm);
      const paint = () => isShown() && Plotly.restyle(plotIn(HEATMAP), { z: [rates] }, [0]);
      clearTimeout(painting);
      if (data.many) painting = setTimeout(paint, PAUSE);
      else paint();
      showRoc(data.roc, thresholds);
      showInjected(data.injected, thresholds);
    }

    function fillForm() {
      const known = inScope().filter((turbine) => chosenFor(turbine) !== null);
      const each = Object.fromEntries(known.map((turbine) => [turbine.name, chosenFor(turbine)]));
      const fields = { turbine: wholeFarm() ? "" : own.name, value: JSON.stringify(choice?.value ?? each) };
      for (const [field, value] of Object.entries(fields)) {
        dash_clientside.set_props({ form: "threshold", field }, { value });
      }
    }

    function choose(next, note = "") {
      choice = next;
      byId("tune-note").textContent = note;
      windwatch.edited();
      fillForm();
      if (!pending) requestAnimationFrame(show);
      pending = true;
    }

    /** Down from the top, as a very low threshold gives one long alert, and so a low count. */
    function meetBudget() {
      const budget = byId("tune-budget").valueAsNumber;
      const rate = (value) => {
        const scores = scorecard(data, inScope().map((turbine) => evaluate(data, turbine, value)));
        // Being in alarm most of the time is within no budget, however few alerts that makes.
        if (Number.isNaN(scores.alarmShare)) return NaN;
        return scores.alarmShare > MOST_IN_ALARM && value < high ? Infinity : scores.falseAlerts / scores.years;
      };
      if (!(budget >= 0)) return choose(choice, "Give a number of 0 or more.");
      if (Number.isNaN(rate(high))) return choose(choice, "There are no healthy days outside training to count on.");
      if (rate(high) > budget) {
        return choose(choice, `Out of reach: ${fixed(rate(high), 2)} remain at the highest setting. Look at the component's other signals.`);
      }
      const step = Math.max(0.01, (high - low) / 200);
      let value = high;
      while (value - step >= low && rate(+(value - step).toFixed(2)) <= budget) value = +(value - step).toFixed(2);
      choose({ value }, "The lowest threshold within that budget, and with under a tenth of healthy days in alarm.");
    }

    const chooseValue = (value) => Number.isFinite(value) && choose({ value });
    byId("tune-value").oninput = byId("tune-number").oninput = (event) => chooseValue(event.target.valueAsNumber);
    byId("tune-percentile").oninput = (event) => choose({ rank: event.target.valueAsNumber });
    byId("tuner").querySelector(".scope").onchange = () => choose(choice);
    byId("tune-meet").onclick = meetBudget;
    letDrag(
      plotIn("trace"),
      () => chosenFor(own) ?? low,
      (value) => chooseValue(+Math.min(Math.max(value, low), high).toFixed(2)),
    );
    fillForm();
    show();
    byId("tuner").dataset.drawing = data.drawing;
  }

  let latest;
  dash_clientside.windwatch.tune = (data) => {
    latest = data;
    const plots = ["trace", HEATMAP, ...(data.roc.length ? ["roc"] : [])];
    (function startOnceDrawn() {
      if (latest !== data || !location.pathname.endsWith("/thresholds")) return;
      if (plots.every((id) => plotIn(id)?.layout?.meta?.drawing === data.drawing)) start(windwatch.unpacked(data));
      else setTimeout(startOnceDrawn, 30);
    })();
    return dash_clientside.no_update;
  };
})();
