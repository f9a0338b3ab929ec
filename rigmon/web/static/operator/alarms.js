// The alarms that stand, or that have cleared and still await acknowledgement.

import { el, post, showTime, toast } from "../api.js";
import { countOf, keepUnits, keyedList, owned, rank, sentence, setData, setMark, setText, worstOf } from "./pieces.js";

const isStanding = (alarm) => alarm.level !== "normal";
const isFinding = (alarm) => alarm.audience === "planner";

// Acknowledging moves no row, so a second tap never lands on another alarm.
const byUrgency = (a, b) =>
  Boolean(a.shelved_until) - Boolean(b.shelved_until) || rank(b.level) - rank(a.level) || a.name.localeCompare(b.name);

/** "main.lug.top" is "Main: top lug weld". */
function describe(name, live) {
  const [owner, ...rest] = name.split(".");
  const label = live.mechanisms[owner]?.parts?.[rest.join(".")]?.label;
  return owned(owner, label ?? rest.join(" ").replaceAll("_", " "));
}

function alarmRow({ crane, name }) {
  async function onclick() {
    button.disabled = true;
    try {
      await post(`/api/v1/cranes/${crane}/alarms/${name}/ack`);
    } catch (error) {
      toast(`Not acknowledged. ${error.message}.`, "alarm");
    }
    button.disabled = false;
  }
  const mark = el("span");
  const message = el("p", { class: "message" });
  const when = el("span", { class: "muted" });
  const button = el("button", { class: "primary", "aria-label": `Acknowledge ${name}`, onclick }, "Acknowledge");
  const title = el("span");
  const node = el("li", { "data-alarm": name }, el("p", { class: "title" }, mark, title), when, button, message);
  function update(alarm) {
    const { level, acknowledged, shelved_until, now } = alarm;
    setData(node, { level, calling: !acknowledged, shelved: Boolean(shelved_until) });
    setMark(mark, level, isStanding(alarm) ? undefined : "Cleared");
    setText(title, alarm.title);
    setText(message, keepUnits(alarm.message));
    const time = showTime(shelved_until ?? alarm.time, now);
    setText(when, shelved_until ? `Shelved until ${time}` : acknowledged ? `Acknowledged · ${time}` : time);
    button.hidden = acknowledged;
  }
  return { node, update };
}

/** The planner's alarms, as plain notices. They have no colour and no sound, which are for the load. */
export function findingsCard() {
  const list = el("ul");
  const node = el("section", { class: "card findings", id: "findings", hidden: true }, el("h2", {}, "For the planner"), list);
  const show = keyedList(list, (alarm) => alarm.name, ({ name }) => {
    const [title, message] = [el("strong"), el("span")];
    const update = (alarm) => {
      setText(title, `${alarm.title}. `);
      setText(message, `${sentence(keepUnits(alarm.message))}${alarm.shelved_until ? " (shelved)" : ""}`);
    };
    return { node: el("li", { "data-finding": name }, title, message), update };
  });
  const tally = el("a", { class: "tally plain", href: "#findings", hidden: true });
  return {
    node,
    tally,
    update(live) {
      const findings = live.alarms.filter((each) => isFinding(each) && isStanding(each));
      show(findings.map((each) => ({ ...each, title: describe(each.name, live) })).sort(byUrgency));
      node.hidden = tally.hidden = !findings.length;
      setText(tally, countOf(findings.length, "notice"));
    },
  };
}

export function alarmsCard() {
  const list = el("ul");
  const heading = el("h2");
  const none = el("p", { class: "none" });
  const node = el("section", { class: "card alarms", id: "alarms" }, heading, list, none);
  const tally = el("a", { class: "tally", href: "#alarms", hidden: true });
  const show = keyedList(list, (alarm) => alarm.name, alarmRow);
  let alarms = [];
  let hasFindings = false;
  return {
    node,
    tally,
    /** The level that wants attention, or null. */
    get calling() {
      const waiting = alarms.filter((each) => isStanding(each) && !each.acknowledged);
      return waiting.length ? worstOf(waiting).level : null;
    },
    update(live) {
      const calls = live.alarms.filter((each) => !isFinding(each));
      hasFindings = live.alarms.some((each) => isFinding(each) && isStanding(each));
      alarms = calls.map((each) => ({ ...each, title: describe(each.name, live), now: live.time })).sort(byUrgency);
      show(alarms);
      const standing = alarms.filter((each) => isStanding(each) && !each.shelved_until);
      tally.hidden = !standing.length;
      if (standing.length) setMark(tally, worstOf(standing).level, countOf(standing.length, "alarm"));
    },
    setLive(isLive) {
      setText(heading, isLive ? "Alarms" : "Alarms, as last heard");
      none.hidden = alarms.length > 0;
      const calm = hasFindings ? "None for the operator" : "No alarms";
      setMark(none, isLive ? "normal" : "unknown", isLive ? calm : "Unknown");
    },
  };
}
