// What fits on both A4 and Letter, on their sides, under a heading.
const PAPER = { width: 950, height: 600 };

function fitToPaper(chart) {
  const zoom = Math.min(1, PAPER.width / chart.offsetWidth, PAPER.height / chart.offsetHeight);
  chart.style.setProperty("--drawn-width", chart.offsetWidth + "px");
  chart.style.setProperty("--print-zoom", zoom);
}

async function drawAll() {
  for (const chart of document.querySelectorAll(".chart")) {
    const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
    await Plotly.newPlot(chart, data, layout, config);
    fitToPaper(chart);
    chart.on("plotly_relayout", () => fitToPaper(chart));
    await new Promise((resume) => setTimeout(resume)); // the page stays usable meanwhile
  }
  document.body.dataset.drawn = "all";
}

drawAll();
