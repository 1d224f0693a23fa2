"use strict";

const byId = (id) => document.getElementById(id);
const chart = byId("chart");
const views = JSON.parse(byId("views").textContent);
const scales = JSON.parse(byId("scales").textContent);
const config = {
  responsive: true,
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  toImageButtonOptions: { filename: "chart", width: null, height: null, scale: 2 },
};
const CHARACTER_WIDTH = 7;
const PRINT = { width: 1000, pageWidth: 700, pageHeight: 900, underAnswer: 690, leastZoom: 0.42 };
const LOWEST_LABELLED_LANE = 13;

// The finest scale whose labels fit what is in view.
function labelAxis(characters) {
  const [from, to] = chart.layout.xaxis.range;
  const fits = ([slots, labels]) => {
    const shown = labels.filter((_, k) => from <= slots[k] && slots[k] <= to);
    return shown.length * (Math.max(0, ...shown.map((label) => label.length)) + 3) <= characters;
  };
  const [slots, labels] = scales.find(fits) ?? scales.at(-1);
  if (String(slots) !== String(chart.layout.xaxis.tickvals)) {
    const ticks = (axis) => ({ [`${axis}.tickvals`]: slots, [`${axis}.ticktext`]: labels });
    Plotly.relayout(chart, { ...ticks("xaxis"), ...ticks("xaxis2") });
  }
}

// Bars that share rows carry as much of their names as fits.
function labelBars(characters, height) {
  const number = chart.data.findIndex((trace) => trace.customdata);
  if (number < 0) return;
  const bars = chart.data[number];
  const [from, to] = chart.layout.xaxis.range;
  const [bottom, top] = chart.layout.yaxis.range;
  const text = bars.customdata.map((name, k) => {
    const visible = Math.min(to, bars.base[k] + bars.x[k]) - Math.max(from, bars.base[k]);
    const room = height < (bottom - top) * LOWEST_LABELLED_LANE ? 0 : Math.floor((characters * visible) / (to - from));
    const letters = [...name];
    const label = letters.length <= room ? name : room > 4 ? `${letters.slice(0, room - 1).join("")}…` : "";
    return label.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  });
  if (String(text) !== String(bars.text)) Plotly.restyle(chart, { text: [text] }, number);
}

function relabel() {
  if (!scales.length) return;
  const { width, height } = chart.querySelector(".xy .nsewdrag");
  const characters = width.baseVal.value / CHARACTER_WIDTH;
  labelAxis(characters);
  labelBars(characters, height.baseVal.value);
}

async function show(number) {
  const { data, layout } = structuredClone(views[number]);
  chart.style.height = `${layout.height}px`;
  await Plotly.newPlot(chart, data, layout, config);
  chart.on("plotly_relayout", relabel);
  relabel();
  chart.dataset.view = number;
}

function filterActivities() {
  const words = byId("find").value.toLowerCase();
  const onlyMoved = byId("only-moved")?.checked;
  const rows = [...document.querySelectorAll("#activities tbody tr")];
  for (const row of rows) {
    const named = [...row.querySelectorAll(".name, .id")].some((cell) => cell.textContent.toLowerCase().includes(words));
    row.hidden = !named || (onlyMoved && !("moved" in row.dataset));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  byId("matches").value = shown < rows.length ? `${shown} of ${rows.length}` : "";
}

byId("view")?.addEventListener("change", (event) => show(event.target.selectedIndex));
byId("find")?.addEventListener("input", filterActivities);
byId("only-moved")?.addEventListener("change", filterActivities);
for (const link of document.querySelectorAll("a[data-view]")) {
  link.addEventListener("click", () => show((byId("view").selectedIndex = Number(link.dataset.view))));
}

// On paper the chart has a set width, and is scaled to fit under the answer or, if too small there, a page of its own.
addEventListener("beforeprint", () => {
  const height = parseFloat(chart.style.height);
  const room = height * PRINT.leastZoom <= PRINT.underAnswer ? PRINT.underAnswer : PRINT.pageHeight;
  const zoom = Math.min(PRINT.pageWidth / PRINT.width, room / height);
  chart.style.setProperty("--print-zoom", zoom);
  Plotly.relayout(chart, { width: PRINT.pageWidth / zoom, height });
  relabel();
});
addEventListener("afterprint", () => Plotly.relayout(chart, { width: null, autosize: true }));

show(byId("view")?.selectedIndex ?? 0);
