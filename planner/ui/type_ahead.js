// A grid opens and closes a cell a moment after the key that asks for it, and drops the keys in between. On a busy
// page that moment is long. So those keys are held, and given to the grid once it is ready. For tab.js.
window.pumpplanTypeAhead ??= ({ pause, connected, onLost }) => {
  const GRID = "[class*=-field-] [data-testid=stDataFrame] canvas";
  const OPEN_CELL = "#portal textarea";
  const NAMED = /^(Enter|Tab|Escape|Backspace|Delete|Home|End|Arrow\w+)$/;
  const [USUAL_WAIT, FIRST_CELL_WAIT] = [2000, 10000];
  // The grid scrolls to a cell, and describes it to screen readers, some time after it has moved there.
  const [SCROLL_WAIT, DESCRIPTION_WAIT] = [80, 500];
  const inOpenCell = () => document.activeElement.matches(OPEN_CELL);
  const inGrid = () => Boolean(document.activeElement.closest(GRID)) && !document.querySelector(OPEN_CELL);
  const closes = ({ key, shiftKey }) => ["Tab", "Escape"].includes(key) || (key === "Enter" && !shiftKey);

  const ENTER = { key: "Enter", keyCode: 13, shiftKey: false };

  let held = [];
  let turn = null;
  const giveUp = () => {
    const text = held.map(({ key }) => (key.length === 1 ? key : " ")).join("");
    [held, turn] = [[], null];
    if (text.trim()) onLost(text.trim());
  };
  const give = (pressed) => {
    const [{ key }, target] = [pressed, document.activeElement];
    if (!inOpenCell() || closes(pressed)) {
      target.dispatchEvent(new KeyboardEvent("keydown", { ...pressed, bubbles: true, cancelable: true }));
    } else if (key.length === 1) document.execCommand("insertText", false, key);
    else if (key === "Backspace") document.execCommand("delete");
    else if (key === "Delete") document.execCommand("forwardDelete");
    else if (key === "Home") target.selectionEnd = 0;
    else if (key === "End") target.selectionStart = target.value.length;
    else if (key === "ArrowLeft") target.selectionEnd = Math.max(target.selectionStart - 1, 0);
    else if (key === "ArrowRight") target.selectionStart = target.selectionEnd + 1;
  };
  // `own` stays the turn until the keys are given, one of them starts the next turn, or the user clicks.
  const holdUntil = async (isReady, longest, after = 0) => {
    const own = (turn = {});
    await pause(0);
    for (let waited = 0; turn === own && !isReady(waited); waited += 10) {
      if (waited > longest || !connected()) return giveUp();
      await pause(10);
    }
    await pause(after);
    while (turn === own && held.length) {
      if (!inOpenCell() && !(inGrid() && !held[0].forOpenCell)) return giveUp();
      give(held.shift());
      await pause(0);
    }
    if (turn === own) turn = null;
  };

  // A letter opens no cell that is out of sight, nor the blank row under the last. Enter opens both, so it goes first.
  const openWith = (pressed, event) => {
    const grid = event.target.closest(GRID);
    const isOpening = (waited) => {
      if (inOpenCell()) return true;
      if (waited < DESCRIPTION_WAIT) return false;
      if (event.defaultPrevented && grid.querySelector("td[aria-selected=true]")) return false;
      held.unshift(ENTER, { ...pressed, forOpenCell: true });
      return true;
    };
    // The first cell to be opened fetches its box from the server.
    holdUntil(isOpening, FIRST_CELL_WAIT);
  };

  addEventListener("keydown", (event) => {
    const { key = "", keyCode, shiftKey, ctrlKey, metaKey, target } = event;
    const isPlain = !ctrlKey && !metaKey && (key.length === 1 || NAMED.test(key));
    if (turn && event.isTrusted && isPlain) {
      event.preventDefault();
      event.stopImmediatePropagation();
      held.push({ key, keyCode, shiftKey });
    } else if (target.matches?.(OPEN_CELL)) {
      // The cell keeps its text only if the last key that it has looked at closes it, and it looks late.
      closes(event) ? holdUntil(inGrid, USUAL_WAIT, SCROLL_WAIT) : event.stopPropagation();
    } else if (isPlain && target.closest?.(GRID)) {
      if (key === "Enter" || key === " ") holdUntil(() => inOpenCell() || !event.defaultPrevented, USUAL_WAIT);
      else if (key.length === 1) openWith({ key, keyCode, shiftKey }, event);
    }
  }, true);
  addEventListener("pointerdown", giveUp, true);
};
