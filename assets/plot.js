// The Dash component for figures, in place of dcc.Graph. Figures in sight are drawn at once, and the others when they
// are scrolled to or the viewer pauses. Until then they are marked stale, which hides them: no old figure is ever seen.
(function () {
  const PAUSE_MS = 300;
  const NARROWEST_WITH_LEGEND_BESIDE = 560;

  const wanted = new WeakMap(); // each holder's latest figure and config
  let pauseTimer = null;

  const stalePlots = () => [...document.querySelectorAll(".plot.stale")];

  // All sizes are read before anything is drawn, since each reading after a change makes the browser lay out the page.
  function measured(holders) {
    return holders.map((holder) => ({ holder, box: holder.getBoundingClientRect() })).filter(({ box }) => box.width);
  }

  function draw({ holder, box }) {
    const { figure, config } = wanted.get(holder);
    const layout = { ...figure.layout, width: Math.round(box.width), height: Math.round(box.height) };
    if (box.width < NARROWEST_WITH_LEGEND_BESIDE && layout.legend.orientation === "v") {
      layout.legend = { ...layout.legend, orientation: "h", x: 0, y: 1.01, yanchor: "bottom", maxheight: 0.3 };
    }
    holder.classList.remove("stale");
    window.nsrkc.redraw(holder.firstChild, { data: figure.data, layout }, config);
  }

  function drawNextUnseen() {
    const [next] = measured(stalePlots());
    if (!next) return;
    pauseTimer = setTimeout(drawNextUnseen, window.nsrkc.isWaiting() ? PAUSE_MS : 0);
    if (!window.nsrkc.isWaiting()) draw(next);
  }

  function drawInSight() {
    clearTimeout(pauseTimer);
    pauseTimer = setTimeout(drawNextUnseen, PAUSE_MS);
    measured(stalePlots())
      .filter(({ box }) => box.top < window.innerHeight && box.bottom > 0)
      .forEach(draw);
  }

  const drawNow = (holders) => measured(holders.filter((holder) => holder.matches(".stale"))).forEach(draw);

  const resizes = new ResizeObserver((entries) => {
    for (const { target, contentRect: box } of entries) {
      const drawn = target.firstChild.layout;
      if (drawn?.width !== Math.round(box.width) || drawn?.height !== Math.round(box.height)) target.classList.add("stale");
    }
    drawInSight();
  });

  function Plot({ id, figure, config }) {
    const holder = React.useRef();
    React.useLayoutEffect(() => {
      const element = holder.current;
      resizes.observe(element);
      return () => {
        resizes.unobserve(element);
        Plotly.purge(element.firstChild);
      };
    }, []);
    React.useLayoutEffect(() => {
      wanted.set(holder.current, { figure, config });
      holder.current.classList.add("stale");
      queueMicrotask(drawInSight);
    }, [figure]);
    const style = { "--height": figure.layout.height };
    return React.createElement("div", { id, className: "plot", style, ref: holder }, React.createElement("div"));
  }

  document.addEventListener("scroll", drawInSight, true);
  window.addEventListener("resize", drawInSight);
  window.addEventListener("beforeprint", () => drawNow(stalePlots()));
  window.nsrkc = Object.assign(window.nsrkc || {}, { Plot, drawNow });
})();
