// The tracer in the browser. It draws the view that window.py sends, and sends back acts. It follows sheet.js.

// A browser that refuses cookies refuses this too.
function stored(key) {
  try {
    return JSON.parse(sessionStorage.getItem(key));
  } catch {
    return null;
  }
}

function store(key, value) {
  try {
    value ? sessionStorage.setItem(key, JSON.stringify(value)) : sessionStorage.removeItem(key);
  } catch {}
}

function makeBoard(root, key) {
  const find = (selector) => root.querySelector(selector);
  const [canvas, box, valueField] = [find("canvas"), find(".value"), find(".value input")];
  let view, post, picture, chosen, asking, late;
  // `waiting` has the acts that the server has not yet taken, and the marks are drawn as if it had. Those of a
  // board that went with a reload, or with the server, are sent by the next one.
  let { name = Math.random().toString(36).slice(2, 10), count = 0, waiting = [] } = stored(key) ?? {};

  const send = () => post("sent", { board: name, acts: waiting, picture, at: Date.now() });
  const watch = () => {
    clearTimeout(late);
    store(key, waiting.length > 0 && { name, count, waiting: waiting.filter((each) => each.do !== "accept") });
    if (!waiting.length) return;
    late = setTimeout(() => {
      if (!root.isConnected) return;
      alarm(view.words.waiting);
      send();
      watch();
    }, 6000);
  };
  const place = () => {
    const goneTo = waiting.findLast((each) => ["go", "contours"].includes(each.do));
    const blade = waiting.findLast((each) => each.do === "blade")?.blade;
    return { step: goneTo?.step ?? view.step, blade: blade ?? view.blade };
  };
  const act = (what) => {
    waiting = [...waiting, { ...place(), ...what, number: ++count }];
    send();
    watch();
    redraw();
  };
  // Until the server has answered these, it is not known what a click on the picture would mark.
  const isBetweenSteps = () =>
    waiting.some((each) => ["go", "contours", "add_blade", "remove_blade", "undo", "redo"].includes(each.do));

  const marks = () =>
    waiting.reduce((all, { do: kind, id, x, y, text }) => {
      const changed = (to) => all.map((mark) => (mark.id === id ? { ...mark, ...to } : mark));
      if (kind === "add") return [...all, { id, x, y, colour: view.colour, live: true, text: "" }];
      if (kind === "remove") return all.filter((mark) => mark.id !== id);
      return kind === "move" ? changed({ x, y }) : kind === "type" ? changed({ text, caption: text }) : all;
    }, view.marks);
  const liveMark = (id) => marks().find((mark) => mark.live && mark.id === id);

  const choose = (id) => {
    chosen = id;
    if (view.asks) {
      asking = id;
      valueField.value = liveMark(id).text;
    }
    redraw();
    if (!view.asks) return;
    valueField.focus({ preventScroll: true });
    valueField.select();
  };
  const placeBox = () => {
    const mark = asking && liveMark(asking);
    box.hidden = !mark;
    if (!mark) return;
    const { x, y } = sheet.spotOf(mark);
    const within = (at, most) => `${Math.max(0, Math.min(at, most))}px`;
    const fitsBelow = y + 16 + box.offsetHeight < canvas.clientHeight;
    box.style.left = within(x + 16, canvas.clientWidth - box.offsetWidth);
    box.style.top = within(fitsBelow ? y + 16 : y - 16 - box.offsetHeight, canvas.clientHeight - box.offsetHeight);
  };
  valueField.addEventListener("blur", () => {
    const mark = asking && liveMark(asking);
    // Another window may have the cursor for a while, as when the user looks the value up.
    if (document.hasFocus()) asking = null;
    if (mark && valueField.value !== mark.text) act({ do: "type", id: mark.id, text: valueField.value });
    placeBox();
  });

  const sheet = makeSheet(canvas, {
    viewed: placeBox,
    chosen: (mark) => choose(mark.id),
    moved(mark, to, reach) {
      chosen = mark.id;
      act({ do: "move", id: mark.id, ...to, reach });
    },
    clicked(at, reach) {
      if (!view.colour || isBetweenSteps()) return;
      const id = `${name}${count + 1}`;
      act({ do: "add", id, ...at, reach });
      choose(id);
    },
  });

  const tools = {
    undo: () => act({ do: "undo" }),
    redo: () => act({ do: "redo" }),
    remove: () => liveMark(chosen) && act({ do: "remove", id: chosen }),
    snap: () => act({ do: "snap" }),
    turn: () => act({ do: "turn" }),
    in: () => sheet.zoomBy(1.5),
    out: () => sheet.zoomBy(1 / 1.5),
    fit: sheet.showWhole,
  };
  const tool = (which) => find(`[data-tool=${which}]`);
  for (const [which, use] of Object.entries(tools)) tool(which).addEventListener("click", use);

  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  root.addEventListener("keydown", (event) => {
    const mark = liveMark(chosen);
    if (event.target.tagName === "INPUT") {
      // Streamlit takes a letter for a shortcut, since it cannot see that it is typed into a field.
      event.stopPropagation();
      if (event.key !== "Enter" && event.key !== "Escape") return;
      canvas.focus({ preventScroll: true });
    } else if ((event.ctrlKey || event.metaKey) && event.code === "KeyZ") {
      event.shiftKey ? tools.redo() : tools.undo();
    } else if (mark && ["Delete", "Backspace"].includes(event.key)) {
      tools.remove();
    } else if (mark && event.key in ARROWS) {
      act({ do: "move", id: mark.id, ...sheet.beside(mark, ...ARROWS[event.key]), reach: 0 });
    } else {
      return;
    }
    event.preventDefault();
  });

  const element = (tag, className, ...children) => {
    const made = Object.assign(document.createElement(tag), { className });
    made.append(...children);
    return made;
  };
  const button = ({ text, on, act: what }, isChoice = true) => {
    const made = element("button", on ? "on" : "", text);
    if (isChoice && on) made.ariaPressed = "true";
    made.addEventListener("click", () => act(what));
    return made;
  };
  const field = (part) => {
    const input = Object.assign(element("input", ""), { value: part.text, placeholder: part.blank, maxLength: 60 });
    input.addEventListener("change", () => act({ ...part.act, text: input.value }));
    return element("label", "field", part.field, input);
  };
  const panelPart = (part) => {
    if (part.field) return field(part);
    if (!part.buttons) return element("p", part.kind ?? "guide", part.note ?? part.guide);
    const row = element("div", "buttons", ...part.buttons.map((each) => button(each, !part.ends)));
    return element("div", part.ends ? "ends" : "", ...(part.title ? [element("p", "title", part.title)] : []), row);
  };

  // A part that is as it was stays, with its cursor. None is replaced under a button that is being pressed.
  let pressing = false;
  const refill = (parent, parts, make) => {
    if (pressing) return;
    const old = new Map([...parent.children].map((child) => [child.madeOf, child]));
    const wanted = parts.map((part) => JSON.stringify(part)).map((madeOf, index) =>
      old.get(madeOf) ?? Object.assign(make(parts[index]), { madeOf }));
    [...parent.children].filter((child) => !wanted.includes(child)).forEach((child) => child.remove());
    wanted.forEach((child, at) => parent.children[at] === child || parent.insertBefore(child, parent.children[at]));
  };
  root.addEventListener("pointerdown", ({ target }) => {
    if (target.tagName !== "BUTTON") return;
    pressing = true;
    const lifted = new AbortController();
    const lift = () => {
      lifted.abort();
      setTimeout(() => {
        pressing = false;
        redraw();
      }, 50);
    };
    for (const kind of ["pointerup", "pointercancel"]) addEventListener(kind, lift, { signal: lifted.signal });
  });

  const alarm = (text) => Object.assign(find(".alarm"), { textContent: text, hidden: !text });
  const redraw = () => {
    refill(find(".steps"), view.steps, (step) => button(step));
    refill(find(".panel"), view.panel, panelPart);
    for (const which of Object.keys(tools)) {
      const text = tool(which).dataset.sign ?? view.words[which];
      if (tool(which).textContent !== text) tool(which).textContent = text;
      tool(which).title = tool(which).ariaLabel = view.words[which];
    }
    tool("undo").disabled = !view.can.undo && !waiting.length;
    tool("redo").disabled = !view.can.redo;
    tool("remove").disabled = !liveMark(chosen);
    tool("snap").ariaPressed = String(view.snaps);
    canvas.ariaLabel = view.words.picture;
    canvas.style.cursor = isBetweenSteps() ? "progress" : view.colour ? "" : "grab";
    find(".value span").textContent = view.words.value;
    root.dataset.step = view.step;
    root.ariaBusy = String(waiting.length > 0 || pressing);
    sheet.show({ ...view, marks: marks(), chosen: liveMark(chosen)?.id });
  };

  const load = ({ picture: wanted, source }) => {
    // The server sends a picture until it hears that this board has it.
    picture = source ? wanted : null;
    send();
    if (!source) return;
    const image = new Image();
    image.onload = () => picture === wanted && sheet.open(image);
    image.src = source;
  };

  // A reload would lose what is still on its way.
  addEventListener("beforeunload", (event) => root.isConnected && waiting.length && event.preventDefault());

  return (next, setStateValue) => {
    const stepped = next.step !== view?.step;
    [view, post] = [next, setStateValue];
    waiting = waiting.filter((each) => each.number > (view.taken[name] ?? 0));
    watch();
    if (view.picture !== picture && (view.source || picture !== null)) load(view);
    alarm(view.alarm);
    redraw();
    if (stepped) find(".steps .on")?.scrollIntoView({ block: "nearest", inline: "center" });
  };
}

export default function ({ parentElement, data, setStateValue }) {
  const root = parentElement.querySelector(".board");
  (root.update ??= makeBoard(root, data.key))(data, setStateValue);
}
