// What was entered, for as long as the server has not answered it, and the means to enter it again. For tab.js.
window.pumpplanTyped ??= ({ connected, pause, onSent }) => {
  const FIELDS = "[data-testid=stTextInput] input, [data-testid=stTextArea] textarea";
  const GRID = "[data-testid=stDataFrame]";
  const OPEN_CELL = "#portal textarea";
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const on = (kind, act) => document.addEventListener(kind, act, true);
  const press = (box, key) => box.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const write = (box, text) => {
    box.focus();
    box.select();
    document.execCommand("delete");
    document.execCommand("insertText", false, text);
  };
  const awaited = async (found) => {
    for (let tries = 0; tries < 60 && !found(); tries++) await pause(50);
    return found();
  };

  // An edit has its `box` and `text`, says `where` that is, and is `sent` once the box is left.
  // Once its `spot` is known, it can be entered `again`. A cell's also tells whether it `stands` in the grid.
  let edits = [];
  const cutOff = new Set();
  const begin = (edit) => {
    send();
    edits.forEach((left) => (left.sent = true));
    edits.push(Object.assign(edit, { page: location.pathname }));
    return edit;
  };
  const underWay = () => edits.find((edit) => !edit.sent);
  const send = () => {
    if (!underWay() || !connected()) return;
    underWay().sent = true;
    onSent();
  };
  const noteSent = (where, text) => {
    begin({ where, text, sent: true });
    onSent();
  };

  const namesakes = (label) => all(FIELDS).filter((each) => each.ariaLabel === label);
  const inField = (box) => {
    const [label, place] = [box.ariaLabel, namesakes(box.ariaLabel).indexOf(box)];
    const again = async ({ text, sent }) => {
      const drawn = namesakes(label)[place];
      if (!drawn) return false;
      write(drawn, text);
      if (sent) await pause(0).then(() => drawn.blur());
      return true;
    };
    return { box, where: [label], spot: `${label} ${place}`, again };
  };

  // A grid is a canvas. It describes its visible cells in a table for screen readers, some 200 ms late.
  let lastGrid = null;
  const gridName = (grid) => grid.closest("[class*=-field-]")?.className.match(/-field-[0-9a-f]+-(\S+)/)?.[1];
  const whereIs = (cell) => [
    cell.cellIndex ? cell.parentElement.cells[0].textContent : "",
    all("th", cell.closest("table"))[cell.cellIndex]?.textContent,
  ];
  const cellAt = (name, id) => all(GRID).find((grid) => gridName(grid) === name)?.querySelector(`#${id}`);
  const typeInCell = async (name, id, where, { text, sent }) => {
    const found = () => cellAt(name, id);
    // Another row may have come to stand there.
    if (!(await awaited(found)) || `${whereIs(found())}` !== `${where}`) return false;
    all(OPEN_CELL).forEach((box) => press(box, "Escape"));
    // A grid that gets the cursor chooses its first cell, so that must come first.
    found().closest("canvas").focus();
    await pause(400);
    found()?.focus();
    if (!(await awaited(() => found()?.ariaSelected === "true"))) return false;
    found().click();
    const box = await awaited(() => all(OPEN_CELL)[0]);
    if (!box) return false;
    write(box, text);
    if (sent) await pause(100).then(() => press(box, "Enter"));
    return true;
  };
  const inCell = (box) => {
    const grid = lastGrid;
    const tabs = all("[role=tab][aria-selected=true]").filter((tab) => tab.checkVisibility());
    const titles = tabs.map((tab) => tab.textContent);
    const edit = { box, where: titles };
    pause(400).then(async () => {
      for (; !edit.sent && box.isConnected && connected(); await pause(200)) {
        const cell = grid?.querySelector("td[aria-selected=true]");
        if (!cell) continue;
        const [name, id, where] = [gridName(grid), cell.id, whereIs(cell)];
        Object.assign(edit, {
          where: [...titles, ...where],
          spot: `${name} ${id}`,
          again: (lost) => typeInCell(name, id, where, lost),
          stands: (drawn = cellAt(name, id)) => drawn?.textContent === edit.text && `${whereIs(drawn)}` === `${where}`,
        });
      }
    });
    return edit;
  };

  const noteText = (box) => {
    const edit = underWay()?.box === box ? underWay() : begin((box.matches(FIELDS) ? inField : inCell)(box));
    edit.text = box.value;
  };
  on("input", ({ target }) => target.matches(`${FIELDS}, ${OPEN_CELL}`) && noteText(target));
  on("focusin", ({ target }) => {
    lastGrid = target.closest?.(GRID) ?? lastGrid;
    // The key that opens a cell is its first letter.
    if (!target.matches?.(OPEN_CELL)) return;
    edits = edits.filter((edit) => edit.sent || !edit.unseen);
    noteText(target);
  });
  // The first cell to be opened fetches its box from the server. If that hangs, the keys go nowhere, and are only named.
  on("keydown", ({ key, target, ctrlKey, metaKey }) => {
    const grid = target.closest?.(GRID);
    if (!grid || !gridName(grid) || target.tagName === "INPUT" || ctrlKey || metaKey) return;
    const unseen = underWay()?.box === grid && underWay();
    if (key?.length === 1) (unseen || begin(Object.assign(inCell(grid), { text: "", unseen: true }))).text += key;
    else if (unseen && key !== "Shift") send();
  });
  // A box that is disabled, or drawn anew for another session, loses the cursor without having been left.
  on("focusout", ({ target }) => target === underWay()?.box && !target.disabled && !cutOff.has(underWay()) && send());
  on("pointerdown", ({ target }) => {
    lastGrid = target.closest?.(GRID) ?? lastGrid;
    if (underWay()?.box.matches(OPEN_CELL) && !target.closest?.("#portal")) send();
  });
  on("keydown", ({ key, target }) => {
    const inOpenCell = target.matches?.(OPEN_CELL);
    if (key === "Escape" && inOpenCell) edits = edits.filter((edit) => edit.sent || edit.box !== target);
    if (key === "Enter" ? inOpenCell || target.tagName === "INPUT" : key === "Tab" && inOpenCell) send();
    if (["Delete", "Backspace"].includes(key) && target.closest?.(GRID)) noteSent([]);
  });
  on("change", ({ target }) => target.matches(`${FIELDS}, ${OPEN_CELL}`) || noteSent([target.ariaLabel]));
  on("click", ({ target, isTrusted }) => {
    const clicked = target.closest?.(".stButton button, [role=option]");
    if (clicked && isTrusted) noteSent([(clicked.querySelector("p") ?? clicked).textContent]);
  });

  // Cells from a spreadsheet are read as soon as they are pasted.
  on("paste", ({ target, clipboardData }) => {
    const text = clipboardData.getData("text");
    if (target.closest?.(GRID)) noteSent([], text);
    else if (target.matches?.(OPEN_CELL) && /\S[\t\r\n]+\S/.test(text)) pause(100).then(() => press(target, "Enter"));
    else if (target.closest?.("[data-testid=stTextArea]") && text.includes("\t")) pause(50).then(() => target.blur());
  });

  // What could not be entered again stays in sight until the user closes it.
  let inDoubt = [];
  const showDoubts = () => {
    document.body.classList.toggle("pumpplan-in-doubt", inDoubt.length > 0);
    const lines = inDoubt.map(({ where, text }) => [where.filter(Boolean).join(" › "), text].filter(Boolean).join(": "));
    const [list, text] = [document.querySelector("#pumpplan-in-doubt"), lines.filter(Boolean).join("\n")];
    if (list && list.textContent !== text) list.textContent = text;
  };
  const doubt = (edit) => {
    inDoubt.push(edit);
    showDoubts();
  };
  on("click", ({ target }) => {
    if (!target.closest?.(".st-key-in_doubt button")) return;
    inDoubt = [];
    showDoubts();
  });

  return {
    showDoubts,
    doubt,
    // Keys that no cell has taken. They may follow one that was to open a cell.
    doubtKeys(title, text) {
      const opening = edits.find((edit) => edit.unseen);
      edits = edits.filter((edit) => edit !== opening);
      doubt(opening ? Object.assign(opening, { sent: true, text: opening.text + text }) : { where: [title], text });
    },
    isOwed: () => edits.length > 0,
    forgetSent: () => (edits = edits.filter((edit) => !edit.sent)),
    // Typing may go on while there is no connection, so the edits stay where they are until it is back.
    noteCutOff: () => edits.forEach((edit) => cutOff.add(edit)),
    // One that was still being typed is left so, since half a number must not be saved.
    // `settled` says whether the server has answered, and `mayGoOn` whether it is still worth trying.
    async enterAgain(settled, mayGoOn) {
      const lost = [...new Set([...cutOff, ...edits.splice(0)])];
      cutOff.clear();
      const overtaken = (edit, at) => lost.slice(at + 1).some((next) => next.sent && edit.spot && next.spot === edit.spot);
      if (lost.length) await pause(400);
      for (const edit of lost.filter((each, at) => !overtaken(each, at))) {
        if (!connected()) cutOff.add(edit);
        else if (edit.unseen || edit.page !== location.pathname || !mayGoOn()) doubt(edit);
        else if (edit.sent && edit.stands?.()) continue;
        else if (!(await edit.again?.(edit)) || (edit.sent && !(await settled()))) {
          connected() ? doubt(edit) : cutOff.add(edit);
        }
      }
    },
  };
};
