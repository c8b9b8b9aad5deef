// Saves a figure as PNG or SVG.
(function () {
  const TITLE_HEIGHT = 52;

  function saveImage(button) {
    const card = button.closest(".card");
    const plot = card.querySelector(".js-plotly-plot");
    const words = (element) => element.textContent.replace(/&/g, "&amp;").replace(/</g, "&lt;");
    const scenario = words({ textContent: document.querySelector(".identity p").title });
    const text = `${words(card.querySelector("h2"))}<br><span style="font-size:11px">Current: ${scenario}</span>`;
    const layout = structuredClone(plot.layout);
    layout.title = { text, x: 0.01, y: 1, yanchor: "top", pad: { t: 22 }, font: { size: 16 } };
    layout.margin.t = plot._fullLayout._size.t + TITLE_HEIGHT;
    const size = { width: plot.offsetWidth, height: plot.offsetHeight + TITLE_HEIGHT };
    const format = button.dataset.image;
    Plotly.downloadImage({ data: plot.data, layout }, { format, filename: button.dataset.name, scale: format === "png" ? 3 : 1, ...size });
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("button[data-image]");
    if (button) saveImage(button);
  });
})();
