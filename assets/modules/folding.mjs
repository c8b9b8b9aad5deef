// The side panel folds away: on its own button, on a phone, and while a figure is enlarged.

import { element } from "./screen.mjs";

/** @param {(action: import("./queue.mjs").Action) => void} send */
export function watchFolding(send) {
  const narrow = matchMedia("(max-width: 700px)");
  const isFolded = () => document.body.classList.contains("folded");
  const isEnlarged = () => Boolean(document.querySelector(".enlarged"));
  /** @type {{folded: boolean, top: number} | null} how the page stood before a figure was enlarged */
  let before = null;

  /** @param {boolean} folded */
  function fold(folded) {
    document.body.classList.toggle("folded", folded);
    element("fold").textContent = folded ? `»${narrow.matches ? "" : " Models"}` : "«";
    element("fold").setAttribute("aria-expanded", String(!folded));
  }

  // The server marks the enlarged card, which can also go with its section or while its numbers are worked out.
  function followEnlarged() {
    if (isEnlarged() === Boolean(before)) return;
    const was = before;
    before = was ? null : { folded: isFolded(), top: element("scroller").scrollTop };
    document.body.classList.toggle("one-figure", !was);
    fold(was?.folded ?? true);
    element("scroller").scrollTop = was?.top ?? 0;
  }

  new MutationObserver(followEnlarged).observe(element("content"), { subtree: true, childList: true, attributeFilter: ["class"] });
  fold(narrow.matches);
  narrow.addEventListener("change", () => fold(narrow.matches));
  document.addEventListener("click", ({ target }) => target === element("fold") && fold(!isFolded()));
  // Caught on the way down, while the menu that this Escape is meant for is still open.
  document.addEventListener(
    "keydown",
    ({ key }) => key === "Escape" && isEnlarged() && !document.querySelector("header details[open]") && send({ type: "enlarge" }),
    true,
  );
}
