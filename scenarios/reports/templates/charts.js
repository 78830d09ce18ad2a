// What fits on both A4 and Letter, on their sides, under a heading.
const PAPER = { width: 950, height: 600 };

function fitToPaper(chart) {
  const drawing = chart.querySelector(".main-svg");
  const [width, height] = ["width", "height"].map((side) => Number(drawing.getAttribute(side)));
  const zoom = Math.min(1, PAPER.width / width, PAPER.height / height);
  chart.style.setProperty("--drawn-width", width + "px");
  chart.style.setProperty("--print-zoom", zoom);
}

// Plotly shortens a range's edge to a date, or to a date and minutes, where it can.
const milliseconds = (wallClock) =>
  Date.parse(wallClock.length > 10 ? wallClock.replace(" ", "T") + "Z" : wallClock);
const spelled = (moment) => new Date(moment).toISOString().slice(0, 19);

// A Gantt chart holds its work as bars or, where it is dense, as the middle and length of each.
function stretchAt(trace, index) {
  if (trace.type === "bar") {
    return { base: trace.base[index], length: trace.x[index], y: trace.y[index] };
  }
  const length = 1000 * trace.meta.seconds[index];
  return { base: spelled(milliseconds(trace.x[index]) - length / 2), length, y: trace.y[index] };
}

// Fills the chart's last trace with the order's work, and brings all of that into view.
function follow(chart, order) {
  const stretches = chart.data
    .filter((trace) => order && trace.meta?.followable)
    .flatMap((trace) =>
      trace.meta.orders.flatMap((name, index) => (name === order ? [stretchAt(trace, index)] : [])));
  for (const trace of chart.data.filter((trace) => trace.meta)) {
    trace.opacity = stretches.length ? chart.layout.meta.faded : 1;
  }
  Object.assign(chart.data.at(-1), {
    base: stretches.map((stretch) => stretch.base),
    x: stretches.map((stretch) => stretch.length),
    y: stretches.map((stretch) => stretch.y),
    showlegend: false,
  });
  if (stretches.length) {
    const from = Math.min(...stretches.map((stretch) => milliseconds(stretch.base)));
    const to = Math.max(...stretches.map((stretch) => milliseconds(stretch.base) + stretch.length));
    const [left, right] = chart.layout.xaxis.range.map(milliseconds);
    if (from < left || to > right) {
      chart.layout.xaxis.range = [spelled(from - (to - from) / 20), spelled(to + (to - from) / 20)];
    }
  }
  return Plotly.react(chart, chart.data, chart.layout);
}

function offerFollowing(chart, number) {
  const orders = new Set(chart.data.flatMap((trace) => trace.meta?.orders ?? []).filter(Boolean));
  if (!orders.size) return;
  const label = Object.assign(document.createElement("label"), { className: "follow" });
  const box = Object.assign(document.createElement("input"), { type: "search" });
  const choices = Object.assign(document.createElement("datalist"), { id: "orders-" + number });
  for (const order of [...orders].sort()) choices.append(new Option(order, order));
  box.placeholder = "type it, or click a bar";
  box.setAttribute("list", choices.id);
  label.append("Follow an order", box, choices);
  chart.before(label);

  let followed = "";
  const choose = (typed) => {
    const order = orders.has(typed) ? typed : "";
    if (order !== followed) follow(chart, (followed = order));
  };
  box.addEventListener("input", () => choose(box.value));
  chart.on("plotly_click", ({ points: [point] }) => {
    const order = point.data.meta?.orders[point.pointNumber] ?? "";
    choose((box.value = order === followed ? "" : order));
  });
}

// A hidden tab paints nothing, and must not wait for it.
const painted = () =>
  new Promise((resume) => {
    requestAnimationFrame(() => setTimeout(resume));
    if (document.hidden) setTimeout(resume);
  });

function distanceFromView(chart) {
  const { top, bottom } = chart.getBoundingClientRect();
  return Math.max(0, top - innerHeight, -bottom);
}

// The nearest first, so that whoever jumps to a section does not wait for those above it.
async function drawAll() {
  const waiting = [...document.querySelectorAll(".chart")];
  while (waiting.length) {
    waiting.sort((one, other) => distanceFromView(one) - distanceFromView(other));
    const chart = waiting.shift();
    const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
    await Plotly.newPlot(chart, data, layout, config);
    offerFollowing(chart, waiting.length);
    await painted(); // the page stays usable meanwhile
    performance.mark(chart.closest("section").querySelector("h2").textContent);
  }
  document.body.dataset.drawn = "all";
}

addEventListener("beforeprint", () => document.querySelectorAll(".js-plotly-plot").forEach(fitToPaper));
drawAll();
