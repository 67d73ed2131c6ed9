// Starts one of the programs in the bench's folder, for whoever has the token.

import { Refused, access, act, get } from "./api.js";
import { $, element, say } from "./dom.js";
import { word } from "./words.js";

let programs = [];

export function showStart({ run }, live) {
  const offered = live && access.act && (!run || Boolean(run.verdict));
  if (offered && $("start").hidden) list();
  $("start").hidden = !offered;
}

async function list() {
  programs = await get("programs").catch(() => []);
  const chosen = $("program").value;
  $("program").replaceChildren(...programs.map(({ file, title }) => (
    Object.assign(element("option", "", [file, title].filter(Boolean).join(" · ")), { value: file, selected: file === chosen })
  )));
  askSerials();
}

// They start empty, so that the last item's number is never taken for the next one's.
function askSerials() {
  const serials = programs.find(({ file }) => file === $("program").value)?.serials ?? [];
  $("serials").replaceChildren(...serials.map((own) => (
    Object.assign(element("input", ""), { required: Boolean(own), placeholder: word("serial"), ariaLabel: word("serial") })
  )));
}

$("program").onchange = askSerials;
$("start").onsubmit = async (event) => {
  event.preventDefault();
  const serials = [...$("serials").children].map((field) => field.value.trim());
  try {
    await act("start", { program: $("program").value, serials: serials.some(Boolean) ? serials : [] });
    say($("not-started"), "");
  } catch (error) {
    say($("not-started"), error instanceof Refused ? error.message : word("noContact"));
  }
};
