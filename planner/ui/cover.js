// A notice over the whole page, which keeps the user's keys and clicks from it. For tab.js.
window.pumpplanCover ??= ({ pause }) => {
  const QUIET = 1500;
  const sheet = document.createElement("div");
  const notice = sheet.appendChild(document.createElement("p"));
  sheet.id = "pumpplan-cover";
  sheet.style.cssText = `position: fixed; inset: 0; z-index: 2147483647; display: grid; place-items: center;
    background: #0008; cursor: progress`;
  notice.role = "alert";
  notice.style.cssText = `max-width: 30rem; margin: 1rem; padding: 1.5rem; border-radius: 0.5rem;
    background: #fff; color: #222; font: 600 1.2rem/1.4 sans-serif`;

  let refused = "";
  let lastKey = -Infinity;
  const refuse = (event) => {
    // The browser keeps its own keys, such as those that reload.
    const { key = "", ctrlKey, metaKey } = event;
    if (!sheet.isConnected || !event.isTrusted) return;
    event.stopImmediatePropagation();
    if (/^F\d/.test(key) || ((ctrlKey || metaKey) && !["KeyZ", "KeyY", "KeyA"].includes(event.code))) return;
    event.preventDefault();
    if (event.type === "paste") refused += `${event.clipboardData.getData("text")} `;
    if (event.type !== "keydown") return;
    refused += key.length === 1 ? key : ["Enter", "Tab"].includes(key) ? " " : "";
    lastKey = performance.now();
  };
  const keys = ["keydown", "keyup", "beforeinput", "paste", "cut", "drop"];
  const clicks = ["pointerdown", "pointerup", "mousedown", "mouseup", "touchstart", "touchend", "click", "dblclick"];
  for (const kind of [...keys, ...clicks]) addEventListener(kind, refuse, { capture: true, passive: false });

  return {
    isUp: () => sheet.isConnected,
    raise(text) {
      notice.textContent = text;
      document.body.append(sheet);
      document.body.classList.add("pumpplan-held");
    },
    // Gives what was typed meanwhile. It waits for a pause in the typing, or a number's end would be taken alone.
    async lower() {
      while (performance.now() < lastKey + QUIET) await pause(100);
      sheet.remove();
      document.body.classList.remove("pumpplan-held");
      const text = refused.trim();
      refused = "";
      return text;
    },
  };
};
