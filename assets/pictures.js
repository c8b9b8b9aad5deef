// Saves a figure as PNG or SVG, with its title above, and its caption and sources below.
(function () {
  const EDGE = 12;
  const NARROWEST = 640;
  const FAMILY = "Segoe UI, Helvetica Neue, Arial, sans-serif";
  const TITLE = { size: 17, color: "#1b2430", family: FAMILY };
  const CAPTION = { size: 12, color: "#4a5666", family: FAMILY };
  const LINE_SPACING = 1.3; // Plotly's own
  const FILL = 0.93; // an SVG may be opened where the font is wider

  const ruler = document.createElement("canvas").getContext("2d");
  const escaped = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/%\{/g, "%&#123;");

  // Plotly does not wrap text. A word longer than a line, such as a file's name, is broken between letters.
  function wrapped(text, font, width) {
    ruler.font = `${font.size}px ${font.family}`;
    const fits = (line) => ruler.measureText(line.trimEnd()).width <= width * FILL;
    const pieces = (text.match(/\S+\s*/g) || []).flatMap((word) => (fits(word) ? [word] : [...word]));
    const lines = [""];
    for (const piece of pieces) {
      if (fits(lines.at(-1) + piece)) lines[lines.length - 1] += piece;
      else lines.push(piece);
    }
    return lines.map((line) => escaped(line.trim()).replace(/\b(B|F)_(MSY|OFL)\b/g, "$1<sub>$2</sub>")).filter(Boolean);
  }

  function paragraphs(texts, font, width) {
    const lines = texts.flatMap((text) => wrapped(text, font, width - 2 * EDGE));
    const annotation = { text: lines.join("<br>"), font, align: "left", showarrow: false, borderpad: 0 };
    return {
      height: Math.ceil(lines.length * font.size * LINE_SPACING) + EDGE,
      annotation: { ...annotation, xref: "paper", yref: "paper", x: 0, xanchor: "left", yanchor: "top" },
    };
  }

  // Long labels and legends push the margins out beyond those asked for. Plotly draws a drag layer over each plot area.
  function drawnMargins(plot) {
    const whole = plot.querySelector("svg").getBoundingClientRect();
    const areas = [...plot.querySelectorAll(".nsewdrag")].map((area) => area.getBoundingClientRect());
    const gap = (side) => Math.round(Math.min(...areas.map((area) => Math.abs(area[side] - whole[side]))));
    return areas.length ? { l: gap("left"), r: gap("right"), t: gap("top"), b: gap("bottom") } : plot.layout.margin;
  }

  function saveImage(button) {
    const card = button.closest(".card");
    window.nsrkc.drawNow([card.querySelector(".plot")]);
    const plot = card.querySelector(".js-plotly-plot");
    const { l, r, t, b } = drawnMargins(plot);
    const width = Math.max(plot.offsetWidth, NARROWEST);
    const about = JSON.parse(card.querySelector("[data-about]").dataset.about);
    const title = paragraphs([`Norton Sound red king crab: ${card.querySelector("h2").textContent}`], TITLE, width);
    const caption = paragraphs(about, CAPTION, width);
    const layout = structuredClone(plot.layout);
    layout.margin = { l, r, t: t + title.height, b: b + caption.height + EDGE };
    layout.annotations = [
      ...(layout.annotations || []),
      { ...title.annotation, xshift: EDGE - l, y: 1, yshift: t + title.height - EDGE },
      { ...caption.annotation, xshift: EDGE - l, y: 0, yshift: -b - EDGE },
    ];
    const height = plot.offsetHeight + title.height + caption.height + EDGE;
    const format = button.dataset.image;
    const keyed = plot.data.find((trace) => trace.meta?.isKeyed);
    const data = plot.data.map((trace) => (trace === keyed ? { ...trace, showlegend: true, name: escaped(card.querySelector(".key").textContent) } : trace));
    Plotly.downloadImage({ data, layout }, { format, filename: button.dataset.name, scale: format === "png" ? 3 : 1, width, height });
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("button[data-image]");
    if (button) saveImage(button);
  });
})();
