// Buttons and clickable points, which say in their data attributes what they do.
(function () {
  const LONGEST_PRESS_MS = 2000;
  const DOUBLE_CLICK_MS = 500; // the usual system setting, and longer than Plotly's own 300

  document.addEventListener("click", (event) => {
    for (const menu of document.querySelectorAll("header details[open]")) menu.open = menu.contains(event.target);
    const button = event.target.closest("button");
    if (!button) return;
    if ("skip" in button.dataset) document.querySelector(".tabs [aria-selected=true]").focus();
    if ("dismiss" in button.dataset) button.parentElement.remove();
    if (!button.dataset.action) return;
    const action = JSON.parse(button.dataset.action);
    if (action.ticked) action.ticked = [...document.querySelectorAll("[data-tick]:checked")].map((box) => Number(box.dataset.tick));
    if (button.dataset.textFrom) {
      const input = document.getElementById(button.dataset.textFrom);
      [action.text, input.value] = [input.value, ""];
    }
    window.nsrkc.send(action.type === "delete_row" ? { ...action, ...window.nsrkc.focusedCell() } : action);
  });

  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !event.isComposing) document.querySelector(`[data-text-from="${CSS.escape(event.target.id)}"]`)?.click();
    if (event.key === "Escape") document.querySelector("header details[open]")?.removeAttribute("open");
    if (event.target.getAttribute("role") === "tab") {
      const neighbour = { ArrowRight: event.target.nextElementSibling, ArrowLeft: event.target.previousElementSibling }[event.key];
      neighbour?.focus();
      neighbour?.click();
    }
  });

  // An answer that redrew a button while it was held down would lose the click, so answers wait for the release.
  let released = null;
  document.addEventListener("pointerdown", (event) => {
    if (event.button || !event.target.closest?.("button")) return;
    released = new Promise((resolve) => {
      document.addEventListener("pointerup", () => setTimeout(resolve), { once: true, capture: true });
      setTimeout(resolve, LONGEST_PRESS_MS);
    });
  });
  window.nsrkc = Object.assign(window.nsrkc || {}, { released: () => released });

  // A name that was refused goes back in its box.
  document.addEventListener("nsrkc:reply", ({ detail: actions }) => {
    const refused = actions.find((action) => action.type === "pin" && !action.changedView);
    if (refused) document.getElementById("pin-name").value ||= refused.text;
  });

  // A pressed button may be gone after the redraw, which would send the keyboard back to the top of the page.
  document.addEventListener("nsrkc:reply", ({ detail: actions }) => {
    if (actions.some((action) => ["open", "poll"].includes(action.type))) return;
    setTimeout(() => {
      if (document.activeElement === document.body) document.getElementById("scroller").focus({ preventScroll: true });
    }, 200);
  });

  // Plotly reports each half of a double click as a click, so a click counts only once no second press has followed.
  let waiting = null;
  let lastRelease = -Infinity;
  let pressedOnPlot = false;
  let isRepeat = false;

  function endWait(counts) {
    if (!waiting) return;
    clearTimeout(waiting.timer);
    if (counts) window.nsrkc.send(waiting.action);
    waiting = null;
  }

  function pressed(event) {
    pressedOnPlot = Boolean(event.target.closest?.(".js-plotly-plot, .dragcover"));
    isRepeat = event.timeStamp - lastRelease < DOUBLE_CLICK_MS;
    endWait(!(pressedOnPlot && isRepeat)); // a press elsewhere must act after the click, not before it
  }

  document.addEventListener("pointerdown", pressed, true);
  document.addEventListener("pointerup", (event) => (lastRelease = pressedOnPlot ? event.timeStamp : -Infinity), true);

  function pointClicked({ points: [point], event: click }) {
    if (isRepeat || waiting || click?.button || !point.data.meta?.leavesOut) return;
    const action = { type: "toggle_row", table: point.customdata[0], key: point.customdata[1] };
    waiting = { action, timer: setTimeout(endWait, DOUBLE_CLICK_MS, true) };
  }

  document.addEventListener("pointerover", (event) => {
    const plot = event.target.closest?.(".js-plotly-plot");
    plot?.removeListener?.("plotly_click", pointClicked); // so that it listens only once
    plot?.on?.("plotly_click", pointClicked);
  });
})();
