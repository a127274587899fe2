// A case's healthy and faulty periods: the boxes on the plot and the date fields follow each other.
(() => {
  const FIELDS = ["healthy first", "healthy last", "faulty first", "faulty last"];
  const plot = () => document.querySelector("#case-timeline .js-plotly-plot");

  Object.assign(dash_clientside.windwatch, {
    shapesMoved(change) {
      for (const shape of [0, 1]) {
        const ends = ["x0", "x1"].map((end) => change?.[`shapes[${shape}].${end}`]);
        if (ends.includes(undefined)) continue;
        windwatch.edited();
        ends.sort().forEach((end, at) => {
          const id = { form: "study", field: FIELDS[2 * shape + at] };
          dash_clientside.set_props(id, { value: end.slice(0, 10) });
        });
      }
    },

    periodsTyped(...days) {
      if (!plot()?.layout || !days.every(Boolean)) return;
      // A drag may also have moved a box up or down, which means nothing.
      const shapes = plot().layout.shapes.map((shape, n) => ({
        ...shape,
        x0: days[2 * n],
        x1: days[2 * n + 1],
        y0: 0,
        y1: 1,
      }));
      Plotly.react(plot(), plot().data, { ...plot().layout, shapes });
    },
  });
})();
