// The control behind app.ui.controls.TextArea. What is typed is a draft, which outlives any redraw and is
// sent again until the server has answered for it.
(function () {
  const PAUSE_MS = 600;
  const drafts = new Map(); // by the field's place: { text, longest, unsent }
  let timer = null;

  const kept = ({ text, longest }) => [...(text.toWellFormed?.() ?? text)].slice(0, longest).join("");
  const excess = (draft) => (draft ? Math.max(0, [...draft.text].length - draft.longest) : 0);

  function sendDrafts() {
    clearTimeout(timer);
    for (const [field, draft] of drafts) {
      if (!draft.unsent) continue;
      Object.assign(draft, { unsent: false, answered: false });
      window.nsrkc.send({ type: "set", path: field.split(":")[1], field, value: kept(draft) });
    }
  }

  // Captured, so that the text goes ahead of whatever the click sends.
  for (const name of ["click", "focusout"]) document.addEventListener(name, sendDrafts, true);

  document.addEventListener("nsrkc:reply", ({ detail: actions }) => {
    const viewReplaced = actions.some((action) => ["open", "upload_review", "undo", "redo"].includes(action.type));
    for (const [field, draft] of drafts) {
      if (draft.unsent) continue;
      draft.answered ||= actions.some((action) => action.field === field && action.value === kept(draft));
      // Text over the limit stays in its box, to be shortened.
      if (draft.answered && (viewReplaced || !excess(draft))) drafts.delete(field);
      else if (!draft.answered && window.nsrkc.idle()) draft.unsent = true; // its call was refused or given up
    }
    if ([...drafts.values()].some((draft) => draft.unsent)) {
      clearTimeout(timer);
      timer = setTimeout(sendDrafts, PAUSE_MS);
    }
  });

  window.addEventListener("beforeunload", (event) => drafts.size && event.preventDefault());

  function TextArea({ place: field, value, label, longest }) {
    const box = React.useRef();
    const [over, setOver] = React.useState(0);
    React.useLayoutEffect(() => {
      const text = drafts.get(field)?.text ?? value;
      if (box.current.value !== text) box.current.value = text;
      setOver(excess(drafts.get(field)));
    }, [field, value]);

    function onInput({ target }) {
      drafts.set(field, { text: target.value, longest, unsent: true });
      setOver(excess(drafts.get(field)));
      clearTimeout(timer);
      timer = setTimeout(sendDrafts, PAUSE_MS);
    }

    const warning = `Only the first ${longest} characters are saved: shorten this by ${over}.`;
    return React.createElement(
      React.Fragment,
      null,
      React.createElement("textarea", { ref: box, onInput, dir: "auto", "aria-label": label, "aria-invalid": over > 0 }),
      over > 0 && React.createElement("p", { className: "too-long", role: "alert" }, warning),
    );
  }

  window.nsrkc = Object.assign(window.nsrkc || {}, { TextArea });
})();
