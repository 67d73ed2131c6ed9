// The run in progress: its steps, its open question, and the buttons that steer it.

import { Refused, access, act } from "./api.js";
import { $, badge, button, element, fill, say } from "./dom.js";
import { duration, language, spoken, word } from "./words.js";

let promptShown;

export function showRun({ run, plan }) {
  $("run").hidden = !run;
  if (!run) return;
  const active = !run.verdict;
  fill($("run-title"), [element("span", "", `${word("run", run.id)} · ${run.procedure} `), badge(run.verdict ?? run.status)]);
  say($("run-left"), active ? `${Math.round(run.progress * 100)} % · ${word("left", duration(run.time_left_s))}` : "");
  $("progress").value = run.progress;
  say($("step"), [active && spoken(run, "step"), spoken(run, "reason")].filter(Boolean).join(". "));
  const at = plan.findIndex((stage) => stage.key === run.stage);
  fill($("plan"), plan.map((stage, index) => element("li", index < at ? "done" : index === at ? "now" : "", spoken(stage, "title"))));

  const command = run.status === "paused" ? "resume" : "pause";
  $("steering").hidden = !active || !access.act;
  say($("pause"), word(command));
  $("pause").onclick = () => send(command, { run: run.id });
  $("repeat").onclick = () => confirm(word("sureRepeat")) && send("repeat", { run: run.id });
  $("abort").onclick = () => confirm(word("sure")) && send("abort", { run: run.id });
  showPrompt(run);
}

function showPrompt({ id, prompt }) {
  // Built anew only when it changes, or what the operator is typing would be lost.
  const key = JSON.stringify([id, prompt?.id, language, access.act]);
  if (key === promptShown) return;
  promptShown = key;
  say($("refusal"), "");
  $("prompt").hidden = !prompt;
  if (!prompt) return;
  const answer = async (typed) => {
    const question = (await send("answer", { run: id, prompt: prompt.id, typed, careful: true }))?.confirm;
    if (question && confirm(spoken(question, "text"))) await send("answer", { run: id, prompt: prompt.id, typed });
  };
  const field = Object.assign(element("input", ""), { required: true, ariaLabel: spoken(prompt, "text") });
  const replies = {
    confirm: [button(word("done"), () => answer("ok"), "main")],
    yes_no: [button(word("yes"), () => answer("yes")), button(word("no"), () => answer("no"))],
  }[prompt.kind] ?? [field, prompt.unit, element("button", "main", word("send"))];
  if (prompt.may_vouch) {
    field.placeholder = word("because");
    replies.push(field, element("button", "", word("vouch")));
  }
  say($("question"), spoken(prompt, "text"));
  $("replies").replaceChildren(...(access.act ? replies : [word("answerElsewhere")]));
  $("prompt").onsubmit = (event) => {
    event.preventDefault();
    answer(prompt.may_vouch ? `vouch ${field.value}` : field.value);
  };
}

async function send(command, details) {
  try {
    const reply = await (await act(command, details)).json();
    say($("refusal"), "");
    return reply;
  } catch (error) {
    say($("refusal"), error instanceof Refused ? error.message : word("noContact"));
  }
}
