// Past runs, each with its result and its documents.

import { Refused, get, request } from "./api.js";
import { $, badge, button, element, say, tone } from "./dom.js";
import { UNKNOWN, dateTime, language, number, spoken, word } from "./words.js";

export async function showRecords() {
  const ended = (await get("runs")).filter((run) => run.seal_check).reverse();
  $("runs").replaceChildren(...(ended.length ? ended.map(entry) : [element("p", "quiet", word("noRuns"))]));
}

function entry(run) {
  const body = element("div", "result"), trouble = element("p", "bad");
  const explain = (error) => say(trouble, error instanceof Refused ? error.message : word("noContact"));
  const seal = element("span", "", sealBadge(run));
  const details = element("details", "", element(
    "summary", "entry",
    element("strong", "", word("run", run.id)),
    seal,
    element("span", "quiet", `${dateTime(run.started)} · ${run.procedure}`),
    Boolean(run.item?.serial) && element("span", "", `${run.item.name}, ${run.item.serial}`),
    run.verdict && badge(run.verdict),
    ...(run.items.length > 1 ? run.items.map((one) => element("span", "", `${one.serial} `, badge(one.verdict))) : []),
    run.replaced_by && element("span", "badge bad", word("replaced", run.replaced_by)),
    run.doubts > 0 && element("span", "badge warning", word("doubts", run.doubts)),
    run.simulated && element("span", "badge warning", word("simulated")),
  ), trouble, body);
  details.ontoggle = () => details.open && get(`runs/${run.id}`).then((result) => {
    const fetchButton = button(word("download"), () => download(run.id, fetchButton).catch(explain), "main");
    const { grade, downgraded } = result.conclusions;
    const remarks = [result.replaced_by && word("replaced", result.replaced_by), ...(result.amendments ?? []).map((one) => word("replaces", `${one.of}: ${one.reason}`)), spoken(result, "reason"), result.override && word("override", result.override), downgraded && word("downgraded", grade)].filter(Boolean);
    const check = result.seal_check;
    const advice = check === "matches" ? [] : [element("p", tone(check), word(`${check}Advice`, run.id))];
    seal.replaceChildren(sealBadge(result));
    body.replaceChildren(...advice, element("div", "", fetchButton), ...remarks.map((text) => element("p", "", text)), ...doubts(result), table(result));
  }, explain);
  return details;
}

const sealBadge = ({ seal_check }) => (seal_check === "matches" ? "" : badge(seal_check));

function doubts({ doubts }) {
  const distinct = new Map(doubts.map((one) => [one.message, one]));
  return [...distinct.values()].map((one) => element(
    "p", "doubt", element("span", "badge warning", word(one.refused ? "unusable" : "doubt")), " ", spoken(one, "message"),
  ));
}

const figure = (key, text) => Object.assign(element("td", "number", text), { title: word(key) });

const uncertainty = ({ budget, expanded_uncertainty, is_lower_bound }) => (budget ? ` ± ${is_lower_bound ? ">" : ""}${number(expanded_uncertainty, 2)}` : "");

function table({ conditions, characteristics }) {
  const headings = ["clause", "characteristic", "point", "value", "limit", "verdict"].map((key) => element("th", "", word(key)));
  const rows = [...conditions, ...characteristics].map((one) => {
    const [low, high] = [one.lower_limit, one.limit].map((limit) => limit !== null && number(limit, 6));
    const recordedOnly = one.value !== null && !low && !high && one.verdict === "pass";
    return element(
      "tr", "",
      element("td", "", one.clause),
      element("td", "", [spoken(one, "title"), one.subject].filter(Boolean).join(", "), one.note && element("p", "quiet", spoken(one, "note"))),
      figure("point", one.point !== null && number(one.point)),
      figure("value", one.value === null ? one.unit && UNKNOWN : `${number(one.value, one.verdict === "fail" ? 7 : 4)}${uncertainty(one.details)} ${one.unit}`),
      figure("limit", low && high ? `${low} … ${high}` : low ? `≥ ${low}` : high),
      element("td", "", !recordedOnly && badge(one.verdict)),
    );
  });
  return element("table", "", element("tr", "", ...headings), ...rows);
}

// Fetched, not linked to, so that the token travels in a header and never in an address.
async function download(id, pressed) {
  pressed.disabled = true;
  try {
    const pdf = await (await request(`runs/${id}/documents?lang=${language}`, { patience: 180000 })).blob();
    const link = Object.assign(element("a", ""), { href: URL.createObjectURL(pdf), download: `run-${id}-${language}.pdf` });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  } finally {
    pressed.disabled = false;
  }
}
