// The chosen event: its time zones in the picture and in a table, and its linearization step by step.
const roleTexts = { counted: "counts the outputs", hidden: "applies the updates, hides the outputs", ignored: "ignores them", open: "may or may not apply them" };
let stepAt = 0;

// replays has one for each output of the chosen event.
function replays() {
  return (sight().replays[view.event] || []).map((flat) => {
    const steps = [];
    for (let i = 1; i < flat.length; i += 3) steps.push({ state: data.states[flat[i]], event: flat[i + 1], call: flat[i + 2] });
    return { earlier: flat[0] === 1, steps };
  });
}

const replay = () => replays()[$("output").selectedIndex] || { steps: [] };

function showPicture() {
  const stepped = replay().steps[stepAt];
  for (const node of document.querySelectorAll(`[data-result="${view.result}"] .event`)) {
    const e = +node.dataset.event;
    const fill = { counted: "#c5dcf7", hidden: `url(#picture${view.result}-stripes)` }[roleOf(zoneOf(e))];
    node.querySelector(".box").setAttribute("fill", fill || "#fff");
    node.classList.toggle("chosen", e === view.event);
    node.classList.toggle("stepped", stepped?.event === e && e !== view.event);
    node.setAttribute("aria-label", [events[e].id, labelOf(events[e]), zoneOf(e)].join(" "));
  }
}

function showZones() {
  const body = $("zones").tBodies[0];
  $("zones").hidden = !view.zones;
  body.replaceChildren();
  for (const zone of view.zones ? zoneNames : []) {
    const members = events.filter((_, e) => view.zones[e] === zone);
    if (!members.length) continue;
    const row = add(body, "tr", "", roleOf(zone));
    add(row, "th", zone);
    add(row, "td", roleTexts[roleOf(zone)]);
    add(row, "td", members.length > 12 ? `${members.length} events` : members.map((event) => event.id).join(" "));
  }
}

function hint(steps) {
  if (!view.zones) return "This event did not happen, or says nothing.";
  if (result().core.length) return "No linearization explains the core. The zones follow only what is forced: by the criterion, and by the values that were read.";
  if (!result().holds) return "There is no witness. The zones follow only what is forced: by the criterion, and by the values that were read.";
  if (!Object.keys(sight().replays).length) return "There is no sequence of updates to step through: this witness gives none, or a limit was reached first.";
  return steps.length ? "" : "The page has no linearization for this event. In a long history, draw --event adds one for an output.";
}

function showReplay() {
  const { earlier, steps } = replay();
  $("hint").textContent = hint(steps);
  $("replay").hidden = !steps.length;
  $("steps").replaceChildren();
  steps.forEach((step, i) => {
    const event = events[step.event], calls = step.event === view.event ? event.calls : event.inputs || event.calls;
    const item = add($("steps"), "li", `${event.id}  ${calls[step.call]}`, i > stepAt ? "ahead" : "");
    if (i === stepAt) item.setAttribute("aria-current", "step");
  });
  if (!steps.length) return;
  const at = steps[stepAt], start = earlier ? "after earlier updates, " : "initially, ";
  $("state").textContent = `${stepAt === 0 ? start : ""}before ${events[at.event].id}: ${at.state}`;
  $("step-back").setAttribute("aria-disabled", stepAt === 0);
  $("step-on").setAttribute("aria-disabled", stepAt === steps.length - 1);
}

function stepTo(step) {
  stepAt = clamp(step, 0, replay().steps.length - 1);
  showReplay();
  showPicture();
}

function showWhole(chosen) {
  const call = line.callOf[view.event], { missing = [], extra = [] } = result().differences[view.event] || {};
  $("chosen-title").textContent = `${chosen.id}  ${fitted(labelOf(chosen), 900)}`;
  $("chosen-call").textContent = call ? describe(call) : chosen.note || "";
  $("missing").textContent = missing.length ? `Missing (${missing.length}): ${missing.join(", ")}` : "";
  $("extra").textContent = extra.length ? `Extra (${extra.length}): ${extra.join(", ")}` : "";
  $("whole").textContent = chosen.whole || labelOf(chosen).length > 120 ? (chosen.whole || chosen.calls).join("\n") : "";
}

function showChosen() {
  const chosen = events[view.event];
  $("chosen").hidden = !chosen;
  if (chosen) showWhole(chosen);
  $("output").replaceChildren();
  for (const { steps } of replays()) add($("output"), "option", chosen.calls[steps.at(-1).call]);
  $("outputs").hidden = !chosen || chosen.calls.length === 1;
  showZones();
  stepTo(0);
}

$("output").onchange = () => stepTo(0);
$("step-back").onclick = () => stepTo(stepAt - 1);
$("step-on").onclick = () => stepTo(stepAt + 1);
