// The channels' cards, and the headline that sums them up. `live` is false while contact is lost.

import { dropCharts, makeChart, updateCharts } from "./charts.js";
import { $, badge, element, fill, say, tone } from "./dom.js";
import { UNKNOWN, clockTime, duration, number, spoken, word } from "./words.js";

let cards = new Map(), latest;

export function showChannels(status, live) {
  latest = status.channels;
  const names = [...new Set([...status.headline, ...Object.keys(status.channels)])];
  if (names.length !== cards.size || names.some((name) => !cards.has(name))) {
    dropCharts();
    cards = new Map(names.map((name) => [name, element("div", "")]));
    $("channels").replaceChildren(...names.map((name) => element("article", "card channel", cards.get(name), makeChart(name, () => latest[name]))));
  }
  const isFresh = (channel) => live && Date.parse(status.time) - Date.parse(channel.time) <= 3000 * status.cadence_s;
  for (const [name, card] of cards) fill(card, describe(name, status.channels[name], isFresh(status.channels[name])));
  showHeadline(status, live, isFresh);
  if (live) updateCharts(Date.parse(status.time), Object.values(status.channels).map(({ time }) => time ?? "").sort().at(-1));
}

function showHeadline(status, live, isFresh) {
  const watched = status.headline.map((name) => status.channels[name]);
  const states = watched.map((channel) => (isFresh(channel) ? channel.state : "no_data"));
  const state = ["no_data", "settling", "steady"].find((one) => states.includes(one)) ?? "no_data";
  $("verdict").className = tone(state);
  say($("verdict"), word(live ? state : "noContact"));
  const forecast = watched.some((channel) => channel.eta_s === null) ? word("noForecast") : steadyIn(watched);
  say($("forecast"), state === "settling" ? forecast : "");
  say($("by"), live && watched.length ? word("by", status.headline.slice(0, 12).join(", ") + (watched.length > 12 ? "…" : "")) : "");
  document.title = `${$("verdict").textContent} · ${status.bench}`;
}

const steadyIn = (channels) =>
  word("steadyIn", ...["eta_s", "eta_low_s", "eta_high_s"].map((key) => duration(Math.max(...channels.map((channel) => channel[key])))));

function describe(name, channel, fresh) {
  const typed = channel.by_hand && channel.value !== null;
  const value = (fresh || typed) && channel.value !== null ? `${number(channel.value)} ${channel.unit}` : UNKNOWN;
  const { judged } = channel, measured = !channel.by_hand && !channel.limits;
  const state = !fresh ? "old" : channel.quality !== "good" ? channel.quality : judged && channel.state;
  const heading = element("div", "row", element("h3", "", name), !channel.by_hand && state && badge(state), element("span", "value", value));
  const notes = [
    typed && word("byHand", clockTime(channel.time)),
    fresh && spoken(channel, "problem"),
    fresh && judged && channel.eta_s && steadyIn([channel]),
    fresh && channel.period_s && word("period", `${number(Math.round(channel.period_s))} ${word("s")}`),
    fresh && channel.undersampled && word("undersampled"),
  ];
  const amplitude = channel.amplitude_up === null ? null : Math.max(channel.amplitude_up, channel.amplitude_down);
  const figures = Object.entries({ drift: channel.drift, instability: channel.instability, amplitude }).map(
    ([key, found]) => figure(key, fresh ? found : null, channel.allowed[key], channel.difference_unit),
  );
  return [heading, measured && element("div", "figures", ...figures), element("p", "quiet", notes.filter(Boolean).join(" · "))].filter(Boolean);
}

function figure(key, value, limit, unit) {
  const mood = value === null || limit === null ? "" : value <= limit ? "good" : "warning";
  const bar = element("div", "");
  bar.style.width = `${Math.min(100, (100 * value) / limit) || 0}%`;
  const text = value === null && limit === null ? UNKNOWN : `${number(value, 2)}${limit === null ? "" : ` / ${number(limit)}`} ${unit}`;
  return element("div", mood, element("span", "quiet", word(key)), element("span", "", text), limit !== null && element("div", "gauge", bar));
}
