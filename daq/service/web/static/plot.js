// One line over time on a canvas, with a grid, shaded stretches, a pointer, and a span that can be dragged out.

import { element } from "./dom.js";

const TOP = 20, RIGHT = 14, BOTTOM = 24, FONT = "12px system-ui";
const DAY_S = 86400, STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 180, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY_S, 2 * DAY_S, 7 * DAY_S];
const colour = (name) => getComputedStyle(document.body).getPropertyValue(name);

// `labels` words a time and a value. `onPoint` gets the nearest sample or nothing, and `onSpan` two times.
export function makePlot(box, labels, onPoint, onSpan) {
  const canvas = element("canvas", ""), band = element("div", "dragged"), pen = canvas.getContext("2d");
  let shown = null, left = 0, pressedAt = null, pointedAt = null;
  const width = () => box.clientWidth - left - RIGHT;
  const timeAt = (x) => shown.span[0] + (Math.min(Math.max(x - left, 0), width()) / width()) * (shown.span[1] - shown.span[0]);

  function draw(next = shown) {
    if (!(shown = next)) return;
    const { span, times, values, shaded } = shown, height = box.clientHeight - TOP - BOTTOM;
    const [low, high] = verticalRange(values), levels = evenValues(low, high, height / 30);
    Object.assign(canvas, { width: box.clientWidth * devicePixelRatio, height: box.clientHeight * devicePixelRatio });
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: FONT, textBaseline: "middle", lineJoin: "round" });
    left = Math.ceil(12 + Math.max(35, ...levels.map((level) => pen.measureText(labels.value(level)).width)));
    const x = (time) => left + ((time - span[0]) / (span[1] - span[0])) * width();
    const y = (value) => TOP + ((high - value) / (high - low)) * height;

    const mark = (text, align, textAt, rule) => {
      Object.assign(pen, { fillStyle: colour("--quiet"), textAlign: align }).fillText(text, ...textAt);
      Object.assign(pen, { fillStyle: colour("--rule") }).fillRect(...rule.map(Math.round));
    };
    for (const level of levels) mark(labels.value(level), "right", [left - 6, y(level)], [left, y(level), width(), 1]);
    for (const time of evenTimes(...span, width() / 55)) mark(labels.time(time), "center", [x(time), TOP + height + 13], [x(time), TOP, 1, height]);

    pen.rect(left, TOP, width(), height);
    pen.clip();
    pen.fillStyle = colour("--good-wash");
    for (const [from, to] of shaded) pen.fillRect(x(from), TOP, x(to) - x(from), height);
    Object.assign(pen, { strokeStyle: colour("--line"), fillStyle: colour("--line"), lineWidth: 1.5 }).beginPath();
    values.forEach((value, at) => {
      if (value === null) return;
      const place = [x(times[at]), y(value)], begins = values[at - 1] == null;
      pen[begins ? "moveTo" : "lineTo"](...place);
      if (begins && values[at + 1] == null) pen.fillRect(place[0] - 2, place[1] - 2, 4, 4); // no line shows a lone sample
    });
    pen.stroke();

    const at = pointedAt === null ? -1 : nearest(timeAt(pointedAt));
    onPoint(at < 0 ? null : { time: times[at], value: values[at] });
    if (at >= 0) pen.fillRect(x(times[at]) - 3, y(values[at]) - 3, 6, 6);
  }

  function nearest(time) {
    const aways = shown.times.map((own, at) => (shown.values[at] === null ? Infinity : Math.abs(own - time)));
    const least = Math.min(...aways);
    return least < Infinity ? aways.indexOf(least) : -1;
  }

  function point(offsetX) {
    pointedAt = offsetX;
    draw();
  }

  function drag(from, to = from) {
    Object.assign(band.style, { left: `${Math.min(from, to)}px`, width: `${Math.abs(to - from)}px` });
  }

  canvas.onpointerdown = (event) => {
    pressedAt = event.offsetX;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = ({ offsetX }) => {
    if (pressedAt !== null) drag(pressedAt, offsetX);
    point(offsetX);
  };
  canvas.onpointerup = ({ offsetX }) => {
    if (shown && pressedAt !== null && Math.abs(offsetX - pressedAt) > 4) onSpan(...[pressedAt, offsetX].sort((a, b) => a - b).map(timeAt));
  };
  canvas.onlostpointercapture = () => drag((pressedAt = null) ?? 0);
  canvas.onpointerleave = () => point(null);
  box.append(canvas, band);
  return draw;
}

function verticalRange(values) {
  const known = values.filter((value) => value !== null), low = Math.min(...known), high = Math.max(...known);
  const margin = (high - low) * 0.08 || Math.abs(high) * 0.002 || 1;
  return known.length ? [low - margin, high + margin] : [0, 1];
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

function evenValues(low, high, most) {
  const least = (high - low) / most, decade = 10 ** Math.floor(Math.log10(least));
  return multiples([1, 2, 5, 10].map((factor) => factor * decade).find((step) => step >= least), low, high);
}

// Round by the local clock, which a change to or from summer time moves.
function evenTimes(from, to, most) {
  const step = 1000 * (STEPS_S.find((seconds) => seconds * 1000 * most >= to - from) ?? 14 * DAY_S);
  const lead = (time) => -60e3 * new Date(time).getTimezoneOffset();
  return multiples(step, from + lead(from), to + lead(to)).map((local) => local - lead(local - lead(local)));
}
