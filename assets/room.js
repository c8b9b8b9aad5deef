// Making room for a figure: the side panel folds away, on its own button or while a figure is enlarged.
(function () {
  let before = null; // how the page stood before a figure was enlarged

  const narrow = matchMedia("(max-width: 700px)");
  const isFolded = () => document.body.classList.contains("folded");

  function fold(folded) {
    const button = document.getElementById("fold");
    document.body.classList.toggle("folded", folded);
    button.textContent = folded ? (narrow.matches ? "»" : "» Models") : "«";
    button.setAttribute("aria-expanded", !folded);
  }

  document.addEventListener("click", (event) => event.target.id === "fold" && fold(!isFolded()));

  // Caught on the way down, while the badge that this Escape is meant for is still open.
  document.addEventListener("keydown", (event) => {
    const taken = document.querySelector("header details[open]");
    if (event.key === "Escape" && document.querySelector(".enlarged") && !taken) window.nsrkc.send({ type: "enlarge" });
  }, true);

  // The server marks the enlarged card, which can also go with its section or while its numbers are worked out.
  function followEnlarged() {
    const enlarged = Boolean(document.querySelector(".enlarged"));
    if (enlarged === Boolean(before)) return;
    const scroller = document.getElementById("scroller");
    const was = before;
    before = enlarged ? { folded: isFolded(), top: scroller.scrollTop } : null;
    document.body.classList.toggle("one-figure", enlarged);
    fold(enlarged || was.folded);
    scroller.scrollTop = was?.top ?? 0;
  }

  const observer = new MutationObserver(followEnlarged);
  document.addEventListener("nsrkc:reply", () => {
    observer.observe(document.getElementById("content"), { subtree: true, childList: true, attributeFilter: ["class"] });
    if (narrow.matches) fold(true);
    narrow.addEventListener("change", () => fold(narrow.matches));
  }, { once: true });
})();
