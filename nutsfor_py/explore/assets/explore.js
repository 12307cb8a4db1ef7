// Keeps this tab's trial, has the server run it, and shows what comes back.
"use strict";

(async () => {
  const SETTINGS = ["rules", "years", "length", "export", "start_age", "same_run"];
  const LONG = 400; // ms after which a run shows its progress, and gives way to a newer one
  const STOPPED = "The server does not answer. Start nutsfor explore again, and use its new address.";

  // Posts a request, passes each line of the answer to `heard`, and gives the last.
  async function ask(what, body, heard = () => {}, signal = undefined) {
    let message = {}, rest = "";
    try {
      const headers = { "Content-Type": "application/json" };
      const response = await fetch(what, { method: "POST", headers, body: JSON.stringify(body), signal });
      if (!response.ok) throw new Error(response.status === 403 ? STOPPED : `The request failed: ${response.statusText}.`);
      const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
      for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
        const lines = (rest + piece.value).split("\n");
        rest = lines.pop();
        for (const line of lines) heard((message = JSON.parse(line)));
      }
    } catch (error) {
      throw error instanceof TypeError ? new Error(STOPPED) : error;
    }
    if (message.error) throw new Error(message.error);
    if ("progress" in message || "accepted" in message) throw new Error("The run broke off. The terminal says why.");
    return message;
  }

  // Shows a message under the field that caused it; with no arguments, takes all messages away.
  function complain(field, words) {
    for (const problem of document.querySelectorAll(".problem")) problem.textContent = "";
    for (const wrong of document.querySelectorAll("[aria-invalid]")) wrong.removeAttribute("aria-invalid");
    if (!words) return;
    const place = field?.closest(".group")?.querySelector(".problem") ?? byId("page-problem");
    place.textContent = words;
    place.scrollIntoView({ block: "nearest" });
    if (field?.matches("input, select")) field.setAttribute("aria-invalid", "true");
  }

  const site = await (await fetch("site")).json();
  const kept = JSON.parse(sessionStorage.getItem(location.pathname)) ?? site; // so that reloading loses nothing
  const wanted = kept.panels;
  let latest = kept.trial; // with all that the user has asked for
  let accepted = { trial: latest, listing: [] }; // the last that was possible
  let drawn = null; // the last whose run is in the plots
  let waiting = null, running = null;

  function request(trial, field) {
    latest = trial;
    waiting = { trial, field };
    document.body.dataset.state = "running";
    if (!running) work();
    else if (running.long) running.stopper.abort();
  }

  // One run at a time: of what is asked meanwhile, as by a moving slider, only the last is run.
  async function work() {
    while (waiting) {
      const { trial, field } = waiting;
      const run = (running = { stopper: new AbortController(), long: false });
      const timer = setTimeout(() => {
        run.long = true;
        showProgress(true);
        if (waiting) run.stopper.abort();
      }, LONG);
      waiting = null;
      try {
        await runTrial(trial, field, run.stopper.signal);
      } catch (error) {
        if (error.name !== "AbortError") refused(trial, field, error.message);
      }
      clearTimeout(timer);
    }
    running = null;
    showProgress(false);
    document.body.dataset.state = "ready";
  }

  async function runTrial(trial, field, signal) {
    const bar = document.querySelector("progress");
    bar.removeAttribute("value");
    const heard = (message) => {
      if ("progress" in message) bar.value = message.progress;
      if (!message.accepted) return;
      if (field) {
        complain();
        showSettings(document.activeElement); // one that was refused earlier goes back, with its message
      }
      accepted = { trial, listing: message.accepted };
      listChanges();
    };
    const answer = await ask("run", { trial, panels: wanted }, heard, signal);
    drawn = accepted;
    sessionStorage.setItem(location.pathname, JSON.stringify({ trial, panels: wanted }));
    await panels.show({ ...answer, years: trial.years });
    byId("run").textContent = answer.run;
    for (const id of ["findings", "tables"]) byId(id).innerHTML = answer[id]; // the server has escaped all text
    const warnings = byId("warnings");
    warnings.hidden = !answer.count;
    warnings.lastChild.innerHTML = answer.warnings;
    warnings.firstChild.textContent = `${answer.count} warning${answer.count > 1 ? "s" : ""}: ${warnings.querySelector("li")?.textContent}`;
  }

  // The field keeps what was typed, the trial goes back to the last good one, and the plots stay.
  function refused(trial, field, words) {
    complain(field, words);
    if (accepted.trial === trial && drawn) accepted = drawn;
    listChanges();
    if (waiting) return;
    latest = accepted.trial;
    if (drawn && accepted.trial !== drawn.trial) waiting = { trial: latest };
  }

  function showProgress(shown) {
    byId("running").hidden = !shown;
    document.body.classList.toggle("stale", shown);
  }

  function showSettings(except) {
    for (const field of SETTINGS.map(byId)) if (field !== except) field[field.id === "same_run" ? "checked" : "value"] = latest[field.id];
    byId("aged").hidden = !latest.length;
  }

  function showControls() {
    showSettings();
    editor.refresh();
  }

  function change(name, made, field) {
    const known = latest.changes.some((one) => one.name === name);
    const changes = known ? latest.changes.map((one) => (one.name === name ? made : one)) : [...latest.changes, made];
    request({ ...latest, changes: changes.filter(Boolean) }, field);
  }

  function listChanges() {
    const { trial, listing } = accepted;
    const list = byId("changes");
    const item = (what, effect, undo) => {
      const onclick = () => (undo(), showControls());
      return element("li", {}, element("span", {}, what, element("small", {}, effect)), element("button", { type: "button", onclick }, "Undo"));
    };
    const settings = { rules: `Rules: ${trial.rules}`, years: `Years: ${trial.years}`, length: `Rotation: ${trial.length} years, ${trial.export}` };
    list.replaceChildren(
      ...Object.keys(settings)
        .filter((key) => trial[key] !== site.trial[key])
        .map((key) => item(settings[key], "", () => request({ ...latest, [key]: site.trial[key] }, list))),
      ...listing.map(({ what, effect }, place) => item(what, effect, () => change(trial.changes[place].name, null, list))),
    );
  }

  async function save(kind) {
    try {
      const { saved } = await ask("save", { trial: latest, kind, name: byId("name").value });
      complain();
      byId("saved").textContent = `Saved as ${saved}`;
    } catch (error) {
      byId("saved").textContent = "";
      complain(byId("name"), error.message);
    }
  }

  const changeOf = (name) => latest.changes.find((one) => one.name === name);
  const editor = makeEditor(site.parameters, { ask, changeOf, change, complain });
  const panels = makePanels(wanted, { ...site, changed: () => request(latest) });
  document.title = document.querySelector("h1").textContent = site.name;
  byId("saved").textContent = `New files go to ${site.out}`;
  for (const [id, options] of Object.entries(site.options)) byId(id).append(...options.map((option) => new Option(option)));
  byId("settings").addEventListener("change", ({ target }) => {
    request({ ...latest, [target.id]: target.id === "same_run" ? target.checked : target.value.trim() }, target);
  });
  byId("reset").addEventListener("click", () => (request(site.trial, byId("changes")), showControls()));
  byId("stop").addEventListener("click", () => {
    accepted = drawn ?? accepted;
    latest = accepted.trial;
    waiting = null;
    running?.stopper.abort();
    listChanges();
    showControls();
  });
  for (const button of document.querySelectorAll(".save")) button.addEventListener("click", () => save(button.value));
  showControls();
  await editor.choose(site.parameters.find(({ name }) => name === "soil.mineral_area"));
  request(latest);
})();
