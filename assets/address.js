// Keeps the view's link in the address. A drag is one entry in the history, and rewrites it only when it pauses:
// each writing takes the browser as long as moving a figure's lines.
(function () {
  const ONE_GESTURE_MS = 800;
  const PAUSE_MS = 250;
  const RETRY_MS = 1000;

  let last = { path: null, time: 0 };
  let due = null; // a writing that waits

  function drop() {
    clearTimeout(due?.timer);
    due = null;
  }

  function writeLater(method, link, wait) {
    drop();
    due = { method, link, timer: setTimeout(catchUp, wait) };
  }

  // Safari refuses after 100 calls in 30 s. The page goes on, and its address catches up.
  function write(method, link) {
    drop();
    try {
      if (link !== location.hash && !window.nsrkc.isFollowing()) history[method](null, "", link);
    } catch {
      writeLater(method, link, RETRY_MS);
    }
  }

  function catchUp() {
    if (due) write(due.method, due.link);
  }

  function updateAddress(link, { type, path }) {
    const isDragging = path && path === last.path && Date.now() - last.time < ONE_GESTURE_MS;
    if (link === (due?.link ?? location.hash)) return;
    last = { path, time: Date.now() };
    if (isDragging) return writeLater(due?.method ?? "replaceState", link, PAUSE_MS);
    catchUp();
    write(type === "open" ? "replaceState" : "pushState", link);
  }

  window.addEventListener("popstate", drop);
  window.addEventListener("blur", catchUp); // as when the viewer goes to copy the address
  window.nsrkc = Object.assign(window.nsrkc || {}, { updateAddress, isAddressDue: () => Boolean(due) });
})();
