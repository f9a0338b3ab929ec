// One crane, for its cab.

import { el } from "../api.js";
import { alarmsCard, findingsCard } from "./alarms.js";
import { chartCard } from "./chart.js";
import { follow } from "./feed.js";
import { hoistCard } from "./hoist.js";
import { liftsCard } from "./lifts.js";
import { Liveness } from "./liveness.js";
import { setText } from "./pieces.js";
import { ratiosCard } from "./ratios.js";
import { Sound } from "./sound.js";
import { trendCard } from "./trend.js";

const STALE_MS = 2000;

function keepScreenOn() {
  // Browsers offer this on HTTPS and on localhost alone.
  const ask = () => navigator.wakeLock?.request("screen").catch(() => {});
  document.addEventListener("visibilitychange", ask);
  ask();
}

export function showCrane(main, craneId, hasYard) {
  const sound = new Sound();
  const alarms = alarmsCard();
  const findings = findingsCard();
  const ratios = ratiosCard();
  const heading = el("h1", {}, craneId);
  const panels = el("div", { class: "panels" });
  let hoists = [];
  let charts = [];
  let trends = new Map();
  let lifts = null;
  let told = null; // the crane's facts, which each connection begins with
  let isNewlyTold = false;

  const liveness = new Liveness(STALE_MS, (isLive) => {
    for (const card of [...hoists, alarms]) card.setLive(isLive);
    const level = liveness.banner.hidden ? alarms.calling : "unknown";
    sound.call(level);
    const flag = !isLive ? "Not live · " : level ? `${level.toUpperCase()} · ` : "";
    setText(document.querySelector("title"), `${flag}${heading.textContent} · rigmon`);
  });

  // The service may have restarted on another site file, so each connection starts afresh.
  function crane(facts) {
    [told, isNewlyTold] = [facts, true];
    lifts = liftsCard(facts);
    trends = new Map(Object.keys(facts.hoists).map((id) => [id, trendCard(facts, id)]));
  }

  function build() {
    setText(heading, told.name);
    hoists = Object.keys(told.hoists).map((id) => hoistCard(told, id));
    const charted = Object.keys(told.hoists).filter((id) => told.hoists[id].position_unit);
    charts = charted.map((id) => chartCard(told, id));
    const group = (name, cards) => el("div", { class: name }, cards.map((card) => card.node));
    panels.replaceChildren(
      el("div", { class: "column" }, group("hoists", hoists), group("trends", [...charts, ...trends.values()])),
      group("column", [alarms, findings, ratios, lifts]),
    );
    isNewlyTold = false;
  }

  function live(values) {
    if (isNewlyTold) build();
    for (const card of [...hoists, ...charts, alarms, findings, ratios, lifts, ...trends.values()]) card.update(values);
  }

  const back = hasYard && el("a", { class: "back", href: "/", "aria-label": "All cranes" }, "‹");
  const bar = el("div", { class: "page-bar" }, back, heading, alarms.tally, findings.tally, liveness.badge, sound.button);
  main.replaceChildren(liveness.banner, bar, panels);
  keepScreenOn();
  const handlers = { crane, live, trend: (steps) => trends.get(steps.hoist).add(steps), lifts: (news) => lifts.take(news) };
  // A browser allows six connections to a server, so a tab that is unseen and unheard gives up its own.
  const isWanted = () => !document.hidden || sound.isOn;
  follow(`/api/v1/cranes/${encodeURIComponent(craneId)}/stream`, handlers, liveness, isWanted);
}
