// Drawing one figure. Where only its lines have moved, Plotly moves them and leaves the axes and the legend alone,
// which takes half the time.
(function () {
  const MOVABLE = ["x", "y", "customdata"];

  const drawn = new WeakMap(); // what each plot was last given
  const moving = new WeakSet();

  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
  const withoutNumbers = (trace) => ({ ...trace, ...Object.fromEntries(MOVABLE.map((key) => [key, null])) });

  const unnamed = (trace) => (trace.meta?.isKeyed ? { ...trace, name: "" } : trace); // a variation's name is in the heading

  // An axis without both its ends given follows the data, and so must be drawn again with them.
  function isSteady(trace, letter, layout) {
    const axis = layout[(trace[`${letter}axis`] ?? letter).replace(letter, `${letter}axis`)];
    return axis.autorangeoptions?.maxallowed !== undefined;
  }

  function onlyMoves(before, trace, layout) {
    const fits = (letter) => same(before[letter], trace[letter]) || isSteady(trace, letter, layout);
    return trace.type === "scatter" && same(withoutNumbers(before), withoutNumbers(trace)) && fits("x") && fits("y");
  }

  // The positions of the lines that have moved, or null if more than that has changed.
  function movedLines(before, { data, layout }) {
    if (before?.data.length !== data.length || !same(before.layout, layout)) return null;
    const changed = [...data.keys()].filter((at) => !same(before.data[at], data[at]));
    return changed.every((at) => onlyMoves(before.data[at], data[at], layout)) ? changed : null;
  }

  // Plotly wraps a legend to the margins of the figure that was there before, and leaves it where that put it.
  function drawWhole(plot, before, figure, config) {
    const { legend, showlegend } = figure.layout;
    Plotly.react(plot, { ...structuredClone(figure), config }); // it writes zooms into what it is given
    if (before && showlegend && !same(before.layout.legend, legend)) Plotly.relayout(plot, { "legend.y": legend.y });
  }

  function redraw(plot, given, config) {
    const before = drawn.get(plot);
    const figure = { ...given, data: given.data.map(unnamed) };
    // A second move would wait its turn, and could then undo a later drawing.
    const traces = moving.has(plot) ? null : movedLines(before, figure);
    drawn.set(plot, figure);
    if (traces?.length === 0) return;
    if (!traces) return drawWhole(plot, before, figure, config);
    const data = traces.map((at) => Object.fromEntries(Object.entries(figure.data[at]).filter(([key]) => MOVABLE.includes(key))));
    const atOnce = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
    const moved = () => moving.delete(plot);
    moving.add(plot);
    Plotly.animate(plot, { data, traces }, atOnce).then(moved, moved);
  }

  window.nsrkc = Object.assign(window.nsrkc || {}, { redraw });
})();
