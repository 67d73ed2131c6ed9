// Asks the daemon for its status every second, and never lets an old one pass for live.

import { access, checkAccess, get } from "./api.js";
import { showChannels } from "./channels.js";
import { $, badge, element, fill, say } from "./dom.js";
import { showRecords } from "./records.js";
import { showRun } from "./run.js";
import { showStart } from "./start.js";
import { clockTime, dateTime, language, spoken, switchLanguage, word } from "./words.js";

const POLL_MS = 1000, STALE_MS = 5000;
let status, heardAt = 0, recordsShown;

async function poll() {
  try {
    if (!heardAt) await checkAccess();
    if (access.read) {
      const askedAt = Date.now();
      status = await get("status", { patience: STALE_MS });
      heardAt = askedAt;
      refreshRecords();
    } else if (!$("door").open) {
      $("door").showModal();
    }
  } catch {
    heardAt = 0;
  }
  setTimeout(poll, POLL_MS);
  draw();
}

function refreshRecords() {
  const key = JSON.stringify([status.pid, status.run?.verdict && status.run.id, language]);
  if (key === recordsShown) return;
  recordsShown = key;
  showRecords().catch(() => (recordsShown = undefined));
}

function draw() {
  const live = Math.abs(Date.now() - heardAt) < STALE_MS;
  document.body.classList.toggle("stale", !live);
  say($("offline"), live ? "" : word("offline"));
  say($("unlock"), access.takes_token ? word(access.act ? "lock" : "unlock") : "");
  if (!status) return;
  say($("bench"), status.bench);
  say($("clock"), dateTime(status.time));
  $("simulation").hidden = !status.simulated;
  fill($("alarms"), status.alarms.map((alarm) => element("p", "banner bad", `${clockTime(alarm.time)} ${spoken(alarm, "message")}`)));
  showChannels(status, live);
  showRun(status);
  showStart(status, live);
  if (live && status.run?.prompt) document.title = `❓ ${spoken(status.run.prompt, "text")} · ${status.bench}`;
  fill($("instruments"), Object.entries(status.instruments).map(([name, one]) => element(
    "div", "entry", element("strong", "", name), live && badge(one.quality), element("span", "quiet", spoken(one, "problem") ?? spoken(one, "identity")),
  )));
  fill($("events"), status.events.toReversed().map((event) => element(
    "div", "entry", element("span", "quiet", clockTime(event.time)),
    element("span", { warning: "warning", alarm: "bad" }[event.level], spoken(event, "message")),
  )));
}

function translate() {
  document.documentElement.lang = language;
  for (const one of document.querySelectorAll("[data-word]")) one.textContent = word(one.dataset.word);
  for (const one of document.querySelectorAll("[data-label]")) one.title = one.ariaLabel = word(one.dataset.label);
  $("language").textContent = language === "ru" ? "English" : "Русский";
}

$("language").onclick = () => {
  switchLanguage();
  translate();
  draw();
};
$("unlock").onclick = async () => {
  if (!access.act) return $("door").showModal();
  delete localStorage.token;
  location.reload();
};
$("cancel").onclick = () => $("door").close();
$("door-form").onsubmit = async (event) => {
  event.preventDefault();
  Object.assign(localStorage, { token: $("token").value.trim(), operator: $("name").value });
  await checkAccess().catch(() => {});
  $("wrong-token").hidden = access.act;
  if (access.act) $("door").close();
  draw();
};
// A phone that wakes up shows what it had before it slept, so that is judged before anything is fetched.
document.addEventListener("visibilitychange", draw);

translate();
poll();
