// Sends the viewer's actions to the server one request at a time, and keeps the fields in step.
// The view and session travel with every request, so the server remembers nothing about a viewer.
(function () {
  const PAUSE_MS = 400; // the viewer counts as paused after this long, which is when the checks start
  const POLL_MS = 150;
  const SLOW_MS = 450; // a bar appears only if an answer takes this long, so a quick one never flickers
  const RETRY_MS = 1000;
  const PATIENCE_MS = 15000;
  const PATIENCE_WITH_FILES_MS = 180000;
  const MOST_RETRIES = 3;
  const MOST_ACTIONS = 20;

  let queue = [];
  let sent = null;
  let state = { link: "", session: {} };
  let retries = 0;
  let checking = true;
  let pollTimer = null;

  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const isTimed = (action) => ["poll", "check"].includes(action.type);
  const onlyLooks = (action) => isTimed(action) || /^(download|copy|list)/.test(action.type);
  const isWaiting = () => ![...(sent || []), ...queue].every(isTimed);
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

  // Plotly's uirevision alone would forget these when a figure moves to another place on the page.
  function hiddenLines() {
    const traces = [...document.querySelectorAll(".js-plotly-plot")].flatMap((plot) => plot.data || []);
    return traces.filter((trace) => trace.visible === "legendonly" && trace.uid).map((trace) => trace.uid);
  }

  const requestFor = (actions) => ({ ...state, hidden_lines: hiddenLines(), presenter: window.nsrkc.secret(), actions });
  const route = (path) => location.origin + JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix + path;

  // The answer, or null if it is refused, cut off or late.
  function ask(request, patience) {
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) };
    return fetch(route("answer"), { ...options, signal: AbortSignal.timeout(patience) })
      .then((response) => response.json())
      .catch(() => null);
  }

  async function flush() {
    if (sent || !queue.length) return;
    // An undo or redo goes alone, as its link is known only once everything before it is answered.
    const undoAt = queue.findIndex((action) => ["undo", "redo"].includes(action.type));
    sent = queue.splice(0, undoAt < 0 ? MOST_ACTIONS : Math.min(undoAt || 1, MOST_ACTIONS));
    if (undoAt === 0) sent[0].link = window.nsrkc.stepLink(sent[0].type);
    const slowTimer = isWaiting() && setTimeout(() => document.body.classList.add("slow"), SLOW_MS);
    const withFiles = sent.some((action) => action.files || action.type.startsWith("download"));
    const [request, patience] = [requestFor(sent), withFiles ? PATIENCE_WITH_FILES_MS : PATIENCE_MS * (retries + 1)];
    const answer = await (window.nsrkc.takeAhead(request) ?? ask(request, patience));
    clearTimeout(slowTimer);
    document.body.classList.remove("slow");
    if (!answer) return failed();
    await window.nsrkc.released();
    for (const [id, props] of Object.entries(answer.regions)) setProps(id, props);
    received(answer.reply);
  }

  function send(action) {
    if (!onlyLooks(action)) window.nsrkc.goOff();
    const last = queue[queue.length - 1];
    if (last && (isTimed(last) || (action.type === "set" && last.type === "set" && last.path === action.path))) {
      queue.pop();
    }
    queue.push(action);
    flush();
  }

  function failed() {
    const actions = sent;
    const again = ++retries <= MOST_RETRIES;
    document.body.dataset.offline = again
      ? "The server did not answer. Trying again…"
      : "The server is not answering, so your last change is not shown. The address still holds this view.";
    setTimeout(() => {
      queue = again ? [...actions, ...queue] : [];
      retries = again ? retries : 0;
      sent = null;
      flush();
    }, RETRY_MS);
  }

  function save({ name, content }) {
    const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
    const anchor = Object.assign(document.createElement("a"), { download: name });
    anchor.href = URL.createObjectURL(new Blob([bytes]));
    anchor.click();
    setTimeout(() => URL.revokeObjectURL(anchor.href), 60000);
  }

  function received(reply) {
    const actions = sent;
    [sent, retries, state] = [null, 0, { link: reply.link, session: reply.session }];
    checking = reply.checking && !window.nsrkc.isFollowing();
    delete document.body.dataset.offline;
    const isOvertaken = queue.some((action) => action.type === "open") || window.nsrkc.isFollowing();
    if (!isOvertaken && !actions.every(isTimed)) window.nsrkc.updateAddress(reply.link, actions.at(-1));
    window.nsrkc.recordSteps(actions, reply);
    window.nsrkc.meetingReply(reply, actions);
    if (reply.errors) window.nsrkc.showValues(reply.values, reply.errors, queue.map((action) => action.field));
    if (reply.download) save(reply.download);
    if (actions.some((action) => action.type === "go_to")) document.getElementById("scroller").scrollTop = 0;
    clearTimeout(pollTimer);
    if (reply.busy || checking) {
      const soon = checking && !actions.some((action) => action.type === "set");
      const poll = () => sent || queue.length || send({ type: checking ? "check" : "poll" });
      pollTimer = setTimeout(poll, soon ? POLL_MS : PAUSE_MS);
    }
    if (!actions.every(isTimed)) document.dispatchEvent(new CustomEvent("nsrkc:reply", { detail: actions }));
    if (reply.clipboard) document.dispatchEvent(new CustomEvent("nsrkc:clipboard", { detail: reply.clipboard }));
    // A request that may never be made must not steer followers, nor leave a run that is going.
    const next = window.nsrkc.nextStep(actions.at(-1));
    const isHarmless = !reply.room && Object.values(reply.session.jobs).every((ticket) => ticket.state !== "going");
    if (next && isHarmless && !queue.length) window.nsrkc.askAhead(requestFor([next]), PATIENCE_MS);
    flush();
  }

  // Shows the presenter's view, unless an answer of the viewer's own is on its way and would be drawn over it.
  function showFrame({ link, session, values, regions }) {
    if (sent || queue.length) return false;
    const had = state.session.sent || {};
    for (const [id, props] of Object.entries(regions)) if (!had[id] || !same(had[id], session.sent[id])) setProps(id, props);
    if (!same(had.scroller, session.sent.scroller)) document.getElementById("scroller").scrollTop = 0;
    const { checks, ...jobs } = state.session.jobs || {};
    state = { link, session: { ...session, jobs, sent: { ...session.sent, jobs: [] } } };
    checking = false;
    window.nsrkc.showValues(values, {});
    return true;
  }

  function openAddress(more) {
    if (!window.nsrkc.follows(location.hash)) send({ type: "open", link: location.hash, ...more });
  }

  const idle = () => Boolean(state.link) && !isWaiting();
  const checked = () => idle() && !checking;

  window.addEventListener("popstate", () => openAddress());
  window.nsrkc = Object.assign(window.nsrkc || {}, { send, ask, route, showFrame, openAddress, same, isWaiting, idle, checked });
})();
