// The records that a planner makes. Each asks who and why, and is added to the log for good.

import { ask, kept, post, toast } from "/static/api.js";

const HOUR_S = 3600;
const lasting = (label, value, ...choices) => ({ name: "duration_s", label, value, options: choices });
const hours = (count) => [count * HOUR_S, count === 1 ? "1 hour" : `${count} hours`];
const days = (count) => [count * 24 * HOUR_S, count === 1 ? "1 day" : `${count} days`];

const FORMS = {
  ack: (name) => ({
    path: `alarms/${name}/ack`,
    title: `Acknowledge ${name}`,
    text: "The alarm is active for as long as its cause lasts.",
    action: "Acknowledge",
  }),
  shelve: (name) => ({
    path: `alarms/${name}/shelve`,
    title: `Shelve ${name}`,
    text: "It is still shown, but calls for nobody's attention until the time is up, it gets worse, or it has a new cause.",
    fields: [lasting("For", 24 * HOUR_S, hours(1), hours(8), days(1), days(7), days(30))],
    action: "Shelve",
  }),
  unshelve: (name) => ({
    path: `alarms/${name}/unshelve`,
    title: `Unshelve ${name}`,
    action: "Unshelve",
  }),
  "proof-test": (name) => ({
    path: `hoists/${name}/proof-test`,
    title: `Start a proof test of ${name}`,
    text: "While it lasts, loads up to the proof load raise no overload alarm. They still count as duty.",
    fields: [lasting("It ends by itself after", HOUR_S, [900, "15 minutes"], ...[1, 2, 4, 8].map(hours))],
    action: "Start the test",
  }),
  "proof-test-end": (name) => ({
    path: `hoists/${name}/proof-test/end`,
    title: `End the proof test of ${name}`,
    text: "The usual limits apply again at once.",
    action: "End the test",
  }),
  derate: (name, unit) => ({
    path: `hoists/${name}/derate`,
    title: `Derate ${name}`,
    text: "The cab's limit follows at once, and holds until the derating is lifted. Change the crane's marking and its own limiter too.",
    fields: [{ name: "limit", label: `New limit, in ${unit}`, type: "number", min: 0, step: "any", inputmode: "decimal" }],
    action: "Derate",
  }),
  "derate-end": (name) => ({
    path: `hoists/${name}/derate`,
    title: `Lift the derating of ${name}`,
    text: "The rated load applies again at once. A finding that the derating resolved comes back.",
    fixed: { limit_kg: null },
    action: "Lift the derating",
  }),
  "rope-change": (name) => ({
    path: `hoists/${name}/rope-change`,
    title: `Record a rope change on ${name}`,
    text: "It is logged with the hours and lifts so far. If the new rope differs, change the site file too.",
    action: "Record",
  }),
  overhaul: (name) => ({
    path: `mechanisms/${name}/overhaul`,
    title: `Record a general overhaul of ${name}`,
    text: "Its life starts again from nothing, and the old period stays on record. This cannot be undone.",
    fields: [{ name: "check", label: `Type ${name} to confirm`, autocomplete: "off", autocapitalize: "none" }],
    action: "Start a new life period",
  }),
  "task-done": (name) => ({
    path: `tasks/${name}/done`,
    title: `Record ${name} as done`,
    text: "Its intervals start again from now. If it failed, it stays overdue until it is recorded again.",
    fields: [
      { name: "findings", label: "Findings", maxlength: 2000, autocomplete: "off", required: false },
      { name: "result", label: "Result", value: "passed", options: [["passed", "Passed"], ["defects", "Defects to repair"], ["failed", "Failed"]] },
    ],
    action: "Record",
  }),
  retire: (name) => ({
    path: `orphans/${name}/retire`,
    title: `Record ${name.replace("/", " ")} as retired`,
    text: "Do this only if it is really gone. If it was renamed, add `was` to the site file, or its life starts from zero.",
    action: "Record as retired",
  }),
  clock: () => ({
    path: "clock/confirm",
    title: "Confirm the clock",
    text: "Do this only if the time at the top of this page is right, and the clock was ahead earlier.",
    action: "Confirm",
  }),
};

/** Whether a record was made. */
export async function makeRecord({ act, crane, target, unit, unitKg }, craneName) {
  const { path, title, fields = [], fixed, ...words } = FORMS[act](target, unit);
  const signature = [
    { name: "who", label: "Who", value: kept.get("who"), maxlength: 80, autocomplete: "name" },
    { name: "why", label: "Why", maxlength: 500, autocomplete: "off", required: !["ack", "task-done"].includes(act) },
  ];
  async function submit({ check = target, duration_s, limit, ...body }) {
    if (check.trim() !== target) throw new Error(`Type ${target} to confirm`);
    if (duration_s) body.duration_s = Number(duration_s);
    if (limit) body.limit_kg = Number(limit) * Number(unitKg);
    Object.assign(body, fixed);
    const outcome = await post(`/api/v1/${crane ? `cranes/${crane}/` : ""}${path}`, body);
    kept.set("who", body.who);
    if (outcome.stored) toast("Recorded");
  }
  const form = { ...words, title: crane ? `${title}, ${craneName}` : title, fields: [...signature, ...fields], submit };
  return Boolean(await ask(form));
}
