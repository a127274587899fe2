// Moves what follows a threshold in the Thresholds page's plots. Plotly takes 15 to 150 ms to draw one
// again, too long for a step of a drag, so these change the drawn plot and the values that hover reads.
(() => {
  const SVG = "http://www.w3.org/2000/svg";
  const GAP = 5; // pixels between the threshold's line and its label

  /** Sets the attributes of the element of this name, which is added to `parent` if it is missing. */
  function drawn(parent, tag, name, attributes, place = "append") {
    let element = parent.querySelector(`:scope > .${name}`);
    if (!element) parent[place]((element = document.createElementNS(SVG, tag)));
    for (const [key, value] of Object.entries({ class: name, ...attributes })) element.setAttribute(key, value);
    return element;
  }

  /** The line, the shading above it and the days in alarm. Traces 1 and 3 give their colours. */
  function drawThreshold(plot, level, label, score, alarm) {
    const { xaxis, yaxis, font, _size: paper } = plot._fullLayout;
    const [, above, { x: days }, inAlarm] = plot.data;
    const [first, last] = [days[0], days.at(-1)].map((day) => xaxis.d2p(day));
    const x = (day) => (first + ((last - first) * day) / Math.max(1, days.length - 1)).toFixed(1);
    const y = yaxis.l2p(level);
    let [area, bars] = ["", ""];
    for (let day = 0; day < score.length; day++) {
      if (score[day] > level) {
        if (!(score[day - 1] > level)) area += `M${x(Math.max(day - 1, 0))},${y}`;
        area += `L${x(day)},${yaxis.l2p(score[day])}`;
        if (!(score[day + 1] > level)) area += `L${x(Math.min(day + 1, score.length - 1))},${y}Z`;
      }
      if (alarm[day] && !alarm[day - 1]) bars += `M${x(day)},${y}`;
      if (alarm[day] && !alarm[day + 1]) bars += `H${x(day)}`;
    }
    const lines = plot.querySelector(".xy .scatterlayer");
    const stroke = { stroke: inAlarm.line.color, "stroke-width": inAlarm.line.width, "stroke-linecap": "round" };
    lines.querySelector(".js-fill")?.setAttribute("d", "");
    drawn(lines, "path", "above-threshold", { d: area, fill: above.fillcolor }, "prepend");
    drawn(lines, "path", "days-in-alarm", { d: inAlarm.visible === "legendonly" ? "" : bars, ...stroke });
    const line = plot.querySelector(".shape-group > path");
    const top = yaxis._offset + y;
    Object.assign(plot.layout.shapes[0], { y0: level, y1: level });
    line.setAttribute("d", `M${paper.l},${top}h${paper.w}`);
    const words = { x: paper.l, y: top - GAP, fill: line.style.stroke, "font-size": font.size, "font-family": font.family };
    drawn(line.parentNode, "text", "threshold-label", words).textContent = label;
  }

  /** For a trace of one point. */
  function moveDot(plot, index, x, y) {
    const { xaxis, yaxis } = plot._fullLayout;
    [plot.data[index].x[0], plot.data[index].y[0]] = [x, y];
    Object.assign(plot.calcdata[index][0], { x, y });
    const dot = plot.querySelector(`.scatterlayer .trace${plot._fullData[index].uid} .point`);
    dot?.setAttribute("transform", `translate(${xaxis.l2p(x)},${yaxis.l2p(y)})`);
  }

  /** The colours of 0% to 100%. */
  function palette(scale) {
    const channel = (at) => scale.map(([, hex]) => parseInt(hex.slice(at, at + 2), 16));
    const [stops, channels] = [scale.map(([share]) => 100 * share), [1, 3, 5].map(channel)];
    const color = (rate) => channels.map((values) => Math.round(windwatch.interpolate(rate, stops, values)));
    return Array.from({ length: 101 }, (_, rate) => `rgb(${color(rate)})`);
  }

  /** A canvas in the place of the heatmap's image, until Plotly draws that again. */
  function canvasFor(image) {
    const [x, y, width, height] = ["x", "y", "width", "height"].map((key) => image.getAttribute(key));
    const frame = drawn(image.parentNode, "foreignObject", "cells", { x, y, width, height });
    new MutationObserver((_, observer) => (frame.remove(), observer.disconnect())).observe(image, { attributes: true });
    return frame.appendChild(Object.assign(document.createElement("canvas"), { width, height }));
  }

  /** Paints the cells whose rate, in whole percent, has changed. An empty cell stays empty. */
  function paintCells(plot, rates) {
    const { xaxis, yaxis } = plot._fullLayout;
    const [{ x, y, z, trace }] = plot.calcdata[0];
    const [image, canvas] = ["image", "canvas"].map((tag) => plot.querySelector(`.hm ${tag}`));
    if (!image) return;
    const changed = Array.from({ length: 101 }, () => []); // rows and columns, by their new rate
    rates.forEach((row, r) =>
      row.forEach((rate, c) => {
        if (z[r][c] === undefined || (canvas && z[r][c] === rate)) return;
        z[r][c] = plot.data[0].z[r][c] = rate;
        changed[rate].push([r, c]);
      }),
    );
    const context = (canvas ?? canvasFor(image)).getContext("2d");
    const pixels = (edges, axis, key) => Array.from(edges, (edge) => Math.round(axis.c2p(edge) - image.getAttribute(key)));
    const [lefts, tops] = [pixels(x, xaxis, "x"), pixels(y, yaxis, "y")];
    palette(trace.colorscale).forEach((color, rate) => {
      context.fillStyle = color;
      for (const [r, c] of changed[rate]) {
        context.fillRect(lefts[c], tops[r], lefts[c + 1] - lefts[c] - trace.xgap, tops[r + 1] - tops[r] - trace.ygap);
      }
    });
  }

  Object.assign(windwatch, { drawThreshold, moveDot, paintCells });
})();
