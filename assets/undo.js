// The undo history: the link from before each change. It stays in the browser, so that requests do not grow with it.
(function () {
  const MOST_STEPS = 100;
  const TYPING = "textarea, input:not([type=checkbox], [type=radio], [type=file], [type=range])";

  let steps = [];
  let draftOpen = false; // an unfinished edit on screen is undone first, and needs no link
  let gesture = 0; // counts presses, so that all the values of one drag or one held key are one step

  const undoLink = () => (draftOpen ? undefined : steps.at(-1)?.link);

  function recordSteps(actions, reply) {
    actions.forEach((action, at) => {
      const link = reply.undo_links[at];
      const drag = action.gesture && `${action.path} ${action.gesture}`;
      if (action.type === "undo" && action.link) steps.pop();
      else if (link && !action.first && !(drag && drag === steps.at(-1)?.drag)) steps.push({ link, drag });
    });
    steps = steps.slice(-MOST_STEPS);
    draftOpen = reply.draft_open;
    document.getElementById("undo").disabled = !draftOpen && !steps.length;
  }

  document.addEventListener("pointerdown", () => gesture++, true);
  document.addEventListener("keydown", (event) => event.repeat || gesture++, true);
  document.addEventListener("keydown", (event) => {
    const asked = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key.toLowerCase() === "z";
    if (!asked || event.target.matches(TYPING)) return;
    event.preventDefault();
    window.nsrkc.send({ type: "undo" });
  });

  window.nsrkc = Object.assign(window.nsrkc || {}, { undoLink, recordSteps, gesture: () => gesture });
})();
