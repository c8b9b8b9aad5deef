// Puts the minutes on the clipboard, and says so. It uses the copy event, as plain http has no navigator.clipboard.
(function () {
  const BUTTON = "button[data-action*=copy_minutes]";
  const SAID_MS = 8000;
  let refused = null; // a browser copies only just after a click, so a slow answer waits for the next one
  let timer = null;

  function say(words) {
    document.getElementById("copied")?.remove();
    const status = Object.assign(document.createElement("span"), { id: "copied", role: "status", textContent: words });
    if (words) document.querySelector(BUTTON)?.after(status);
  }

  function copy(formats) {
    let written = false;
    const write = (event) => {
      for (const [type, content] of Object.entries(formats)) event.clipboardData.setData(type, content);
      event.preventDefault();
      written = true;
    };
    // Safari has no copy event without a selection.
    const selected = Object.assign(document.createElement("span"), { textContent: "minutes" });
    selected.style.cssText = "position:fixed;left:-999px";
    document.body.append(selected);
    getSelection().selectAllChildren(selected);
    document.addEventListener("copy", write);
    const copied = document.execCommand("copy") && written;
    document.removeEventListener("copy", write);
    selected.remove();

    refused = copied ? null : formats;
    say(copied ? "✓ Copied: paste into Word" : "Not copied yet: press again");
    clearTimeout(timer);
    if (copied) timer = setTimeout(say, SAID_MS, "");
  }

  function pressedAgain(event) {
    if (!refused || !window.nsrkc.idle() || !event.target.closest(BUTTON)) return;
    event.stopPropagation();
    copy(refused);
  }

  document.addEventListener("click", pressedAgain, true);
  document.addEventListener("nsrkc:reply", () => {
    refused = null;
    say("");
  });
  document.addEventListener("nsrkc:clipboard", ({ detail }) => copy(detail));
})();
