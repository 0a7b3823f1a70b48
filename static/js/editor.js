// Joins the grid to the server, which checks the typing, runs the tools and saves.

(() => {
  const form = document.getElementById("editor");
  const data = JSON.parse(document.getElementById("editor-data").textContent);
  const messages = document.getElementById("messages");
  const saveState = document.getElementById("save-state");
  const resultChart = document.getElementById("result-chart");
  const field = (name) => form.querySelector(`[name="${name}"]`);
  const STORES = ["save", "fit_surveys", "mine", "theirs"];
  const allYears = document.getElementById("all-years");
  const figures = new Map(); // What each chart shows, to draw it again over other years.
  const answers = {}; // What was said about an ambiguous file or paste.
  let pasted = "";
  let plainPaste = null; // The same paste as bare figures, in case its years were none.
  let fileNote = null; // The source note before and after an upload, which Undo follows.
  let misfit = null;
  let typings = 0; // Counts edits, so that a check of older typing can be dropped.
  let checkTimer = null;
  let queue = Promise.resolve();
  let shownRun = null;
  let savedFigure = null;
  let saves = 0;
  let previewed = "";
  let isLeaving = false;

  const grid = new Grid(form.querySelector(".grid"), {
    editable: "editable" in form.dataset,
    byYear: data.byYear,
    alternatives: data.alternatives,
    onChange() {
      typings++;
      followUndo();
      showSaveState();
      preview();
      clearTimeout(checkTimer);
      checkTimer = setTimeout(() => send("check"), 120);
    },
    onLeave: () => document.querySelector(".save button, #comments textarea").focus(),
    onLabelledPaste(text, plain) {
      pasted = text;
      plainPaste = plain;
      start("paste");
    },
    onMisfit(block, cell) {
      misfit = { block, cell, turned: block[0].map((_, column) => block.map((line) => line[column] ?? "")) };
      say("too-large");
      messages.querySelector('[data-paste="turned"]').hidden = !grid.fits(misfit.turned, cell);
    },
  });

  const tidy = (text) => text.replace(/\r\n/g, "\n").trim();
  const hasNewNote = () => field("note") && tidy(field("note").value) !== tidy(field("base_note").value);
  const isUnsaved = () => grid.unsaved().length > 0 || hasNewNote();

  function showSaveState(justSaved = false) {
    if (saveState) saveState.textContent = isUnsaved() ? saveState.dataset.unsaved : justSaved ? saveState.dataset.saved : "";
  }

  function say(template) {
    messages.replaceChildren(document.getElementById(template).content.cloneNode(true));
  }

  function followUndo() {
    if (!fileNote || ![fileNote.before, fileNote.after].includes(field("note").value)) return;
    field("note").value = grid.done.includes(fileNote.step) ? fileNote.after : fileNote.before;
  }

  // What was said of a file or a paste stays while its figures are being looked over.
  function showMessages(html, action) {
    const isAfresh = ["upload", "paste"].includes(action) || !grid.unsaved().length;
    const kept = isAfresh ? [] : [...messages.querySelectorAll("[data-until-saved]")];
    messages.innerHTML = html;
    for (const notice of kept) notice.querySelector("[data-as-figures]")?.remove();
    messages.append(...kept);
    if (action === "paste" && plainPaste) {
      messages.querySelector("[data-until-saved], .notice.error")?.append(document.getElementById("as-figures").content.cloneNode(true));
    }
  }

  // Charts open on the planning years

  function draw(plot, figure) {
    figures.set(plot, figure);
    const isByYear = typeof figure.data[0].x[0] === "number";
    return Charts.draw(plot, data.opening && isByYear && !allYears.checked ? within(figure, data.opening) : structuredClone(figure));
  }

  function within(whole, [first, last]) {
    const figure = structuredClone(whole);
    Object.assign(figure.layout.xaxis, { range: [first - 0.1, last + 0.1], dtick: Math.ceil((last - first) / 8) || 1 });
    const valuesOf = ({ x, y }) => y.filter((value, index) => value !== null && x[index] >= first && x[index] <= last);
    // Neither the legend nor an axis speaks of what has no figure in these years.
    const hasFigures = figure.data.some((trace) => valuesOf(trace).length);
    for (const trace of figure.data) if (hasFigures && !valuesOf(trace).length) trace.showlegend = false;
    for (const axis of new Set(figure.data.map((trace) => trace.yaxis))) {
      const shown = figure.data.filter((trace) => trace.yaxis === axis).flatMap(valuesOf);
      const range = [1.08 * Math.min(0, ...shown), 1.08 * Math.max(0, ...shown) || 1];
      Object.assign(figure.layout[axis.replace("y", "yaxis")], { range, visible: !hasFigures || shown.length > 0 });
    }
    if (figure.layout.yaxis2 && !figure.layout.yaxis.visible) Object.assign(figure.layout.yaxis2, { side: "left", showgrid: true });
    return figure;
  }

  const drawAgain = () => figures.forEach((figure, plot) => draw(plot, figure));

  function showEditedYears() {
    if (!data.byYear || !data.opening || allYears.checked) return;
    const years = grid.unsaved().map((cell) => Number(field("first_year").value) + cell.y);
    if (!years.length || years.some((year) => year >= data.opening[0] && year <= data.opening[1])) return;
    allYears.checked = true;
    drawAgain();
  }

  // Asking the server

  function request(action, extra) {
    const body = new FormData();
    for (const each of form.querySelectorAll(":is(input, select, textarea)[name]:not(.grid *, [type=file])")) {
      body.set(each.name, each.value);
    }
    for (const cell of grid.unsaved()) body.set(cell.field.name, cell.field.value);
    const particulars = { action, selection: grid.selection(), ...answers, ...extra };
    for (const [name, value] of Object.entries(particulars)) body.set(name, value);
    if (action === "upload") body.set("file", field("file").files[0]);
    if (action === "paste") body.set("pasted", pasted);
    return Site.post(location.pathname, body);
  }

  async function sayWhyNot(response) {
    const words = await Site.problem(response);
    if (words) messages.replaceChildren(Site.errorNotice(words));
    else if (response?.url.includes("/sign-in/")) say("signed-out");
    else say([403, 404].includes(response?.status) ? "refused" : "unreachable");
  }

  const drawResult = (figure) => figure && draw(resultChart.querySelector(".plot"), figure);

  // The result follows the typing. A save that came in between has the last word.
  const preview = Site.latestOnly(
    async () => {
      const turn = saves;
      const typed = JSON.stringify([shownRun, grid.unsaved().map(({ field: each }) => [each.name, each.value])]);
      if (typed === previewed) return null;
      const answer = grid.unsaved().length ? await (await request("preview")).json() : { figure: savedFigure };
      previewed = typed;
      return turn === saves && answer.figure;
    },
    drawResult,
  );

  // One at a time, so that each request starts from what the last one left.
  function send(action, extra = {}) {
    if (action !== "check") clearTimeout(checkTimer);
    queue = queue.then(() => exchange(action, extra)).catch(() => say("unreachable"));
    queue.finally(() => form.removeAttribute("aria-busy"));
  }

  async function exchange(action, extra) {
    if (action !== "check") {
      grid.commit();
      clearTimeout(checkTimer);
      form.setAttribute("aria-busy", "true");
    }
    const turn = typings;
    const sent = new Map([...grid.cells.values()].map((cell) => [cell, cell.last]));
    const sentNote = field("note").value;
    const response = await request(action, extra);
    if (response.redirected || !response.ok) return sayWhyNot(response);
    const answer = await response.json();
    if (action === "check" && turn !== typings) return;
    const lastStep = grid.done.at(-1);
    if (answer.cells && action !== "check") takeCells(answer, sent, sentNote);
    if (action !== "check" || !misfit) showMessages(answer.messages, action);
    if (!answer.cells) return;
    const step = grid.done.at(-1) === lastStep ? null : grid.done.at(-1);
    step?.[0][0].field.scrollIntoView({ block: "nearest", inline: "nearest" });
    if (action === "upload" && step) fileNote = { before: sentNote, after: field("note").value, step };
    if (action === "paste" && plainPaste) plainPaste.step = step;
    showView(answer);
    showSaveState(answer.saved);
    if (answer.saved) afterSaving(answer);
    else if (action !== "check") preview();
  }

  // A cell that was typed in while the answer was on its way keeps that typing.
  function takeCells(answer, sent, sentNote) {
    misfit = null;
    const texts = new Map();
    for (const [cell, text] of sent) {
      const name = cell.field.name;
      cell.saved = answer.savedCells[name] ?? cell.saved;
      if (cell.field.value === text) texts.set(cell, answer.cells[name] ?? cell.saved);
    }
    if (answer.saved || Object.keys(answer.savedCells).length) for (const [cell, text] of texts) grid.show(cell, text);
    else grid.write(texts, { quietly: true });
    for (const [name, value] of Object.entries(answer.fields)) field(name).value = value;
    field("disputes").value = answer.disputes;
    if (field("note").value === sentNote) field("note").value = answer.note;
    document.getElementById("origin").innerHTML = answer.origin;
  }

  function showView({ hints, errors, figure }) {
    for (const { field: each } of grid.cells.values()) {
      const hint = hints[each.name] ?? "";
      if (each.placeholder !== undefined && each.placeholder !== hint) each.placeholder = hint;
      if (errors?.[each.name]) each.setAttribute("aria-invalid", "true");
      else if (errors) each.removeAttribute("aria-invalid");
    }
    const chart = document.getElementById("input-chart");
    chart.hidden = !figure;
    showEditedYears();
    if (figure) draw(chart.querySelector(".plot"), figure);
  }

  function afterSaving(answer) {
    saves++;
    fileNote = null;
    field("reason").value = "";
    delete answers.decimal_mark;
    if (answer.reload && !isUnsaved()) {
      isLeaving = true;
      return location.reload();
    }
    followResult();
  }

  function followResult() {
    const bar = resultChart.querySelector("progress");
    Site.poll(
      () => `${form.dataset.result}?have=${shownRun}`,
      (run) => {
        if (run.run < shownRun) return run.waiting;
        bar.hidden = !run.waiting;
        bar.value = run.progress;
        resultChart.querySelector("[data-stage]").textContent = run.stage;
        resultChart.querySelector(".plot").classList.toggle("old", run.isOld);
        if ("figure" in run) {
          shownRun = run.run;
          resultChart.querySelector("[data-basis]").textContent = run.basis;
          document.getElementById("warnings").innerHTML = run.warnings;
          savedFigure = run.figure;
          if (grid.unsaved().length) preview();
          Promise.resolve(drawResult(savedFigure)).then(() => (resultChart.dataset.run = run.run));
        }
        return run.waiting;
      },
    );
  }

  // What the planner does

  function start(action, extra) {
    if (action === "upload" || action === "paste") {
      for (const name of Object.keys(answers)) delete answers[name];
    }
    Site.closeMenus(null);
    send(action, extra);
    if (!STORES.includes(action)) grid.anchor?.field.focus({ preventScroll: true });
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    // Enter in a tool's field means that tool's button.
    const typedIn = document.activeElement.matches("input") && document.activeElement.closest(".panel");
    const button = typedIn ? typedIn.querySelector("button") : event.submitter;
    if (button) start(button.value, { shape: button.dataset.shape ?? "" });
  });

  form.addEventListener("click", ({ target }) => {
    const { dataset } = target;
    if ("undo" in dataset) grid.undo();
    if ("redo" in dataset) grid.redo();
    if (target.type === "file") target.value = ""; // So that the same file can be chosen again.
    if (dataset.answer) {
      answers[dataset.answer] = target.value;
      send(dataset.again);
    }
    if (dataset.paste) {
      const { block, turned, cell } = misfit;
      misfit = null;
      messages.replaceChildren();
      grid.place(dataset.paste === "turned" ? turned : block, cell, { cut: true });
    }
    if ("asFigures" in dataset) {
      const { block, cell, step } = plainPaste;
      if (step && grid.done.at(-1) === step) grid.undo();
      messages.replaceChildren();
      grid.place(block, cell);
    }
    if (target.hash && target.pathname === location.pathname) goToCell(target.hash);
  });

  form.addEventListener("change", ({ target }) => {
    if (target.type === "file" && target.files.length && target.checkValidity()) start("upload");
    if (target.name === "start_year") send("check");
    if (target === allYears) drawAgain();
  });

  form.addEventListener("input", ({ target }) => {
    showSaveState();
    if (target.closest(".grid")) preview();
  });

  document.addEventListener("keydown", (event) => {
    const action = (event.ctrlKey || event.metaKey) && { s: "save", d: "duplicate" }[event.key];
    if (!action || !grid.editable) return;
    event.preventDefault();
    start(action);
  });

  // Posting a comment must not leave a page that has unsaved edits.
  document.addEventListener("submit", async (event) => {
    const comments = event.target.closest("#comments");
    if (!comments || !isUnsaved()) return;
    event.preventDefault();
    if (comments.inert) return;
    comments.inert = true;
    const body = new FormData(event.target);
    const response = await Site.post(event.target.action, body).catch(() => null);
    const page = new DOMParser().parseFromString((await response?.clone().text()) ?? "", "text/html");
    comments.inert = false;
    if (page.getElementById("comments")) comments.replaceWith(page.getElementById("comments"));
    else sayWhyNot(response);
  });

  addEventListener("beforeunload", (event) => {
    if (!isLeaving && isUnsaved()) event.preventDefault();
  });

  function goToCell(hash) {
    const cell = grid.cells.get(hash.slice(1));
    if (cell) setTimeout(() => grid.focus(cell, "center"));
    return Boolean(cell);
  }

  // A table about the past opens on its last figures.
  function scrollToOpeningYears() {
    const lastFilled = grid.lines.findLastIndex((line) => line.some((each) => Number(each.value.replace(",", "."))));
    const top = data.opening ? data.opening[0] - Number(field("first_year").value) : lastFilled - 10;
    const row = grid.table.tBodies[0].rows[top];
    if (!row || !data.byYear) return;
    const frame = grid.table.parentElement;
    frame.scrollTop = row.offsetTop - grid.table.tHead.offsetHeight;
    // Of many regimens, show those that are in use.
    const used = grid.lines.at(-1).find((each) => Number(each.value || each.placeholder))?.parentElement;
    if (used?.offsetLeft + used?.offsetWidth > frame.clientWidth) frame.scrollLeft = used.offsetLeft - row.cells[0].offsetWidth;
  }

  showView(data);
  showSaveState();
  if (!goToCell(location.hash)) scrollToOpeningYears();
  followResult();
})();
