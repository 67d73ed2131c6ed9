// Talking to the daemon.

import { language, spoken } from "./words.js";

export class Refused extends Error {}

export const access = { read: false, act: false, takes_token: false };

export async function request(path, { body, patience = 20000 } = {}) {
  const headers = /^[!-~]+$/.test(localStorage.token ?? "") ? { Authorization: `Bearer ${localStorage.token}` } : {};
  headers["Accept-Language"] = language;
  const post = body && { method: "POST", body: JSON.stringify(body), headers: { ...headers, "Content-Type": "application/json" } };
  const response = await fetch(`api/${path}`, { headers, signal: AbortSignal.timeout(patience), ...post });
  if (!response.ok) throw new Refused(spoken(await response.json(), "error") ?? response.statusText);
  return response;
}

export const get = async (path, options) => (await request(path, options)).json();

export async function checkAccess() {
  Object.assign(access, await get("access", { patience: 3000 }));
}

export const act = (command, details) => request(command, { body: { name: localStorage.operator ?? "", ...details } });
