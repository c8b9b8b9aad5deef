// The Dash component behind app.dashboard.components.Markup: HTML that the server's templates have already escaped.
window.nsrkc = window.nsrkc || {};

window.nsrkc.Markup = function Markup({ id, className, html }) {
  const holder = React.useRef();
  const drawn = React.useRef();
  React.useLayoutEffect(() => {
    const element = holder.current;
    // A progress bar moves without a redraw, which would take the Cancel button from under a click.
    const shape = (html || "").replace(/data-share="[\d.]+"/g, "");
    if (shape !== drawn.current || shape.includes("data-dismiss")) {
      const focusable = () => [...element.querySelectorAll("button, summary, input")];
      const focused = focusable().indexOf(document.activeElement);
      const wasOpen = Boolean(element.querySelector("details[open]"));
      element.innerHTML = html || "";
      drawn.current = shape;
      if (wasOpen) element.querySelector("details")?.setAttribute("open", "");
      focusable()[focused]?.focus({ preventScroll: true });
    }
    const shares = [...(html || "").matchAll(/data-share="([\d.]+)"/g)];
    element.querySelectorAll("progress").forEach((bar, at) => (bar.value = Number(shares[at][1])));
  });
  return React.createElement("div", { id, className, ref: holder });
};
