// The charts. All show one span of time, which either follows the present or stands still.

import { get } from "./api.js";
import { $, element, say } from "./dom.js";
import { clockTime, dateTime, language, number, word } from "./words.js";

const SHORTEST_MS = 5000, LONGEST_MS = 31 * 86400e3, HEIGHT = 170;
const view = { spanMs: 3600e3, endMs: null, nowMs: 0 };
const charts = new Map();
const colour = (name) => () => getComputedStyle(document.body).getPropertyValue(name);
const shownSpan = () => [(view.endMs ?? view.nowMs) - view.spanMs, view.endMs ?? view.nowMs];

const sizes = new ResizeObserver((entries) => {
  for (const { target } of entries) charts.get(target)?.plot.setSize({ width: target.clientWidth, height: HEIGHT });
});
const sight = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) if (charts.has(target)) charts.get(target).visible = isIntersecting;
  loadCharts();
}, { rootMargin: "600px" });

export function makeChart(channel, isShaded) {
  const readout = element("output", "quiet"), box = element("div", "chart");
  const chart = { channel, steady: [] };
  const axis = { stroke: colour("--quiet"), grid: { stroke: colour("--rule"), width: 1 }, ticks: { show: false }, font: "12px system-ui" };
  chart.plot = new uPlot({
    width: 300, height: HEIGHT, ms: 1, legend: { show: false }, padding: [8, 14, 0, 0],
    cursor: { y: false, drag: { x: true, y: false, setScale: false }, bind: { dblclick: () => null } },
    scales: { x: { range: () => chart.span ?? shownSpan() }, y: { range: verticalRange } },
    axes: [
      { ...axis, size: 24, space: 70, values: (_, ticks) => ticks.map(timeLabel) },
      { ...axis, size: (_, labels) => 14 + 7 * Math.max(5, ...(labels ?? []).map((label) => label.length)), values: (_, ticks) => ticks.map((tick) => number(tick, 9)) },
    ],
    series: [{}, { stroke: colour("--line"), width: 1.5, points: { show: true, size: 4, fill: colour("--line"), filter: lonePoints } }],
    hooks: {
      drawClear: [(plot) => isShaded() && shade(plot, chart.steady)],
      setSelect: [(plot) => {
        const { left, width } = plot.select;
        plot.setSelect({ width: 0, height: 0 }, false);
        if (width > 4) show(plot.posToVal(left + width, "x") - plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
      }],
      setCursor: [({ cursor: { idx }, data }) => say(readout, idx == null ? "" : `${clockTime(data[0][idx])}  ${number(data[1][idx])}`)],
    },
  }, [[], []], box);
  box.append(readout);
  charts.set(box, chart);
  sizes.observe(box);
  sight.observe(box);
  return box;
}

export function dropCharts() {
  for (const { plot } of charts.values()) plot.destroy();
  for (const holder of [sizes, sight]) holder.disconnect();
  charts.clear();
}

export function updateCharts(nowMs, lastSampleTime) {
  Object.assign(view, { nowMs, lastSampleTime });
  show(view.spanMs, view.endMs);
}

function show(spanMs, endMs) {
  view.spanMs = Math.round(Math.min(LONGEST_MS, Math.max(SHORTEST_MS, spanMs)));
  view.endMs = endMs === null || endMs >= view.nowMs ? null : Math.round(endMs);
  for (const choice of document.querySelectorAll("[data-span]")) {
    choice.ariaPressed = view.endMs === null && choice.dataset.span * 1000 === view.spanMs;
  }
  say($("chart-hint"), view.endMs === null ? word("liveHint") : word("pastHint", dateTime(view.endMs)));
  loadCharts();
}

// A live chart is fetched again when there is a new sample and it has moved by about a pixel.
const wanted = () => [view.spanMs, language, view.endMs ?? Math.floor(Date.parse(view.lastSampleTime) * 600 / view.spanMs)].join();

async function loadCharts() {
  await Promise.all([...charts].map(async ([box, chart]) => {
    if (!chart.visible || chart.loading || chart.loaded === wanted() || !view.nowMs) return;
    const key = wanted(), span = shownSpan(), buckets = Math.min(2000, Math.max(100, box.clientWidth));
    chart.loading = true;
    try {
      const trace = await get(`history?${new URLSearchParams({ channel: chart.channel, from_ms: span[0], to_ms: span[1], buckets })}`);
      Object.assign(chart, { loaded: key, span, steady: trace.steady_ms });
      box.classList.add("loaded");
      chart.plot.setData([trace.times_ms, trace.values]);
      if (!trace.times_ms.length) chart.plot.setScale("x", { min: span[0], max: span[1] });
    } catch {
      // The page says that contact is lost; the next status brings another try.
    } finally {
      chart.loading = false;
    }
  }));
}

function verticalRange(_, low, high) {
  if (low === null) return [0, 1];
  const margin = (high - low) * 0.08 || Math.abs(high) * 0.002 || 1;
  return [low - margin, high + margin];
}

function timeLabel(time) {
  const label = clockTime(time);
  if (view.spanMs > 2 * 86400e3 && label === "00:00:00") return new Date(time).toLocaleDateString(language, { day: "numeric", month: "short" });
  return view.spanMs < 600e3 ? label : label.slice(0, 5);
}

// A sample between two gaps has no line to show it.
function lonePoints({ data: [, values] }) {
  return [...values.keys()].filter((at) => values[at] !== null && values[at - 1] == null && values[at + 1] == null);
}

function shade(plot, stretches) {
  plot.ctx.save();
  plot.ctx.fillStyle = colour("--good-wash")();
  for (const stretch of stretches) {
    const [left, right] = stretch.map((time) => plot.valToPos(time, "x", true));
    plot.ctx.fillRect(left, plot.bbox.top, right - left, plot.bbox.height);
  }
  plot.ctx.restore();
}

for (const choice of document.querySelectorAll("[data-span]")) choice.onclick = () => show(choice.dataset.span * 1000, null);
$("earlier").onclick = () => show(view.spanMs, shownSpan()[1] - view.spanMs / 2);
$("later").onclick = () => show(view.spanMs, shownSpan()[1] + view.spanMs / 2);
$("closer").onclick = () => show(view.spanMs / 2, view.endMs && view.endMs - view.spanMs / 4);
$("farther").onclick = () => show(view.spanMs * 2, view.endMs && view.endMs + view.spanMs / 2);
