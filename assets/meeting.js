// Presenting and following, by plain requests that pass any proxy. See app/dashboard/sharing.py and following.py.
(function () {
  const POLL_MS = 900;
  const SOON_MS = 200;
  const PATIENCE_MS = 8000;
  const FOLLOW = /^#follow=(.*)$/;
  const [UNCHANGED, BEING_DRAWN, NO_SUCH_ROOM] = [204, 202, 404];

  // The tab remembers its part, so that a reload ends nothing. A browser may refuse storage.
  const memory = {};
  function kept(storage, key, value) {
    if (value !== undefined) memory[key] = value;
    try {
      if (value !== undefined) window[storage].setItem(`nsrkc-${key}`, value);
      return memory[key] ?? window[storage].getItem(`nsrkc-${key}`);
    } catch {
      return memory[key];
    }
  }
  const isPresenting = (value) => kept("sessionStorage", "presenting", value);
  const lastRoom = (value) => kept("sessionStorage", "room", value);

  let following = null; // the room, and the version on screen
  const base = () => location.origin + location.pathname;

  function say(text, label = "", act = null, trouble = false) {
    const bar = document.getElementById("meeting");
    const [words, button] = bar.children;
    if (words.textContent !== text) words.textContent = text;
    Object.assign(button, { textContent: label, hidden: !label, onclick: act });
    bar.hidden = !text;
    bar.classList.toggle("trouble", trouble);
  }

  // One secret for good, so that this browser always presents at the same address.
  function secret() {
    if (!isPresenting() || following) return "";
    const fresh = () => [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0"));
    return kept("localStorage", "secret") || kept("localStorage", "secret", fresh().join(""));
  }

  async function look(own) {
    let wait = POLL_MS;
    try {
      const address = window.nsrkc.route(`follow/${encodeURIComponent(own.room) || "-"}?have=${own.version}`);
      const answer = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS) });
      if (!answer.ok && answer.status !== NO_SUCH_ROOM) throw new Error(answer.statusText);
      const frame = [UNCHANGED, BEING_DRAWN, NO_SUCH_ROOM].includes(answer.status) ? null : await answer.json();
      if (own !== following) return;
      if (frame && window.nsrkc.showFrame(frame)) Object.assign(own, { version: frame.version, stopped: frame.stopped });
      if (answer.status === BEING_DRAWN) wait = SOON_MS;
      if (answer.status === NO_SUCH_ROOM) {
        say("Nobody has presented at this address yet. This page will follow when they do.", "Open the dashboard", quit, true);
      } else if (own.stopped) say("The presenter has stopped. This is the last view that they showed.");
      else say("You are following the presenter. Change anything to go off on your own copy.");
    } catch {
      if (own === following) say("The server is not answering, so the presenter may have moved on. Trying again…", "", null, true);
    }
    setTimeout(() => own === following && look(own), wait);
  }

  function quit() {
    location.hash = "";
  }

  // True if the address is a presentation's, which is then followed.
  function follows(hash) {
    const room = FOLLOW.exec(hash)?.[1];
    if (room === undefined) return false;
    isPresenting("");
    lastRoom(room);
    look((following = { room, version: "" }));
    return true;
  }

  function goOff() {
    following = null;
  }

  function showPart(reply) {
    if (following) return;
    if (reply.room) {
      const stop = () => window.nsrkc.send({ type: "present", stop: true });
      const isLocal = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
      const who = isLocal ? "Only windows on this computer can follow, at" : "Others follow at";
      return say(`You are presenting. ${who} ${base()}#follow=${reply.room}`, "Stop", stop);
    }
    const rejoin = () => (location.hash = `follow=${lastRoom()}`);
    say(lastRoom() ? "This is your own copy. Nobody else sees what you change." : "", "Rejoin the presenter", rejoin);
  }

  function meetingReply(reply, actions) {
    if (actions.some((action) => action.type === "present" && action.stop)) isPresenting("");
    showPart(reply);
  }

  document.addEventListener("click", ({ target }) => {
    if (target.id === "present") {
      goOff();
      lastRoom("");
      isPresenting("yes");
      window.nsrkc.send({ type: "present" });
    }
    if (target.matches("details:not([open]):has(#published) > summary")) window.nsrkc.send({ type: "list_published" });
  });

  window.nsrkc = Object.assign(window.nsrkc || {}, { base, secret, follows, goOff, meetingReply, isFollowing: () => Boolean(following) });
})();
