// The history for Undo and Redo: the link from before each change. It stays in the browser, so that requests do not grow with it.
(function () {
  const MOST_STEPS = 100;
  const TYPING = "textarea, input:not([type=checkbox], [type=radio], [type=file], [type=range])";

  const links = { undo: [], redo: [] };
  let lastDrag = null;
  let draftOpen = false; // an unfinished edit on screen is undone first, and needs no link
  let gesture = 0; // counts presses, so that all the values of one drag or one held key are one step

  const stepLink = (type) => (type === "undo" && draftOpen ? undefined : links[type].at(-1));

  function recordSteps(actions, reply) {
    actions.forEach((action, at) => {
      const link = reply.undo_links[at];
      const drag = action.gesture ? `${action.path} ${action.gesture}` : null;
      action.changedView = Boolean(link);
      if (action.type in links) {
        if (action.link) links[action.type].pop();
        if (link) links[action.type === "undo" ? "redo" : "undo"].push(link);
        lastDrag = null;
      } else if (link && !action.first) {
        if (!drag || drag !== lastDrag) links.undo = [...links.undo, link].slice(-MOST_STEPS);
        [links.redo, lastDrag] = [[], drag];
      }
    });
    draftOpen = reply.draft_open;
    document.getElementById("undo").disabled = !draftOpen && !links.undo.length;
    document.getElementById("redo").disabled = !links.redo.length;
  }

  document.addEventListener("pointerdown", () => gesture++, true);
  document.addEventListener("keydown", (event) => event.repeat || gesture++, true);
  document.addEventListener("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    const type = key === "y" || (key === "z" && event.shiftKey) ? "redo" : key === "z" && "undo";
    if (!type || event.target.matches(TYPING)) return;
    event.preventDefault();
    window.nsrkc.send({ type });
  });

  window.nsrkc = Object.assign(window.nsrkc || {}, { stepLink, recordSteps, gesture: () => gesture });
})();
