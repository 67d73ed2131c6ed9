// The charts. All show one span of time, which either follows the present or stands still.

import { get } from "./api.js";
import { $, element, say } from "./dom.js";
import { makePlot } from "./plot.js";
import { clockTime, dateTime, language, number, word } from "./words.js";

const SHORTEST_MS = 5000, LONGEST_MS = 31 * 86400e3;
const view = { spanMs: 3600e3, endMs: null, nowMs: 0 };
const charts = new Map();
const shownSpan = () => [(view.endMs ?? view.nowMs) - view.spanMs, view.endMs ?? view.nowMs];

const sizes = new ResizeObserver((entries) => {
  for (const { target } of entries) charts.get(target)?.draw();
});
const sight = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) if (charts.has(target)) charts.get(target).visible = isIntersecting;
  loadCharts();
}, { rootMargin: "600px" });

matchMedia("(prefers-color-scheme: dark)").onchange = () => charts.forEach(({ draw }) => draw());

// `present` gives the channel's latest status.
export function makeChart(channel, present) {
  const readout = element("output", "quiet"), box = element("div", "chart");
  const onPoint = (point) => say(readout, point ? `${clockTime(point.time)} · ${number(point.value)} ${present()?.unit ?? ""}` : "");
  const draw = makePlot(box, { time: timeLabel, value: (value) => number(value, 9) }, onPoint, (from, to) => show(to - from, to));
  box.append(readout);
  charts.set(box, { channel, draw, present });
  sizes.observe(box);
  sight.observe(box);
  return box;
}

export function dropCharts() {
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
      chart.loaded = key;
      box.classList.add("loaded");
      chart.draw({ span, times: trace.times_ms, values: trace.values, shaded: chart.present()?.judged ? trace.steady_ms : [] });
    } catch {
      // The page says that contact is lost; the next status brings another try.
    } finally {
      chart.loading = false;
    }
  }));
}

function timeLabel(time) {
  const label = clockTime(time);
  if (view.spanMs > 2 * 86400e3 && label === "00:00:00") return new Date(time).toLocaleDateString(language, { day: "numeric", month: "short" });
  return view.spanMs < 600e3 ? label : label.slice(0, 5);
}

for (const choice of document.querySelectorAll("[data-span]")) choice.onclick = () => show(choice.dataset.span * 1000, null);
$("earlier").onclick = () => show(view.spanMs, shownSpan()[1] - view.spanMs / 2);
$("later").onclick = () => show(view.spanMs, shownSpan()[1] + view.spanMs / 2);
$("closer").onclick = () => show(view.spanMs / 2, view.endMs && view.endMs - view.spanMs / 4);
$("farther").onclick = () => show(view.spanMs * 2, view.endMs && view.endMs + view.spanMs / 2);
