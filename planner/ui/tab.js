// What Streamlit does not do in the browser's tab. `pumpplan.tell` gets the session's facts from tab.py.
window.pumpplan ??= (() => {
  const find = (selector) => document.querySelector(selector);
  const app = () => find("[data-testid=stApp]");
  const idle = () => app().dataset.testScriptState === "notRunning";
  const connected = () => app().dataset.testConnectionState === "CONNECTED";
  const answer = () => find("#pumpplan-answer")?.dataset ?? {};
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));

  // A popover closes on any click that reaches the document from outside it.
  document.body.addEventListener("click", (event) => {
    if (event.target.closest?.(".st-key-catch_up")) event.stopPropagation();
  });

  // Has the server draw the page again. It ends once all that was sent before it has been saved and drawn.
  let asking = Promise.resolve();
  const catchUp = () =>
    (asking = asking.then(async () => {
      const free = () => idle() && connected();
      while (!free()) await pause(50);
      const before = answer().run;
      for (let quiet = 0; [before, undefined].includes(answer().run) || !free(); await pause(50)) {
        // A click that the next one interrupts is dropped, so it is repeated.
        if (free() && quiet++ % 100 === 0) find(".st-key-catch_up button")?.click();
      }
    }));

  // A grid sends its edit 150 ms late.
  const settle = () => pause(250).then(catchUp);

  // Ends once the server has saved all that was sent before it, which is long before a slow page is drawn.
  const handOver = async () => {
    await pause(250);
    const kept = () => find("#pumpplan-kept")?.dataset.run;
    for (let waited = 0, before = kept(); kept() === before; await pause(50)) {
      if (connected() && waited++ % 100 === 0) find(".st-key-catch_up button")?.click();
    }
  };

  // Holds a click back, and makes it again after `wait`, on its element or on the one drawn in its place.
  let released = false;
  const holdClicks = (selector, isNeeded, wait) =>
    document.addEventListener("click", async (event) => {
      const target = event.target.closest?.(selector);
      if (!target || released || event.ctrlKey || event.metaKey || event.shiftKey || !isNeeded()) return;
      event.stopPropagation();
      event.preventDefault();
      const title = target.textContent;
      const alike = () => [...document.querySelectorAll(selector)].filter((each) => each.textContent === title);
      const place = alike().indexOf(target);
      target.style.cursor = "progress";
      await wait();
      target.style.cursor = "";
      released = true;
      (target.isConnected ? target : alike()[place])?.click();
      released = false;
    }, true);

  // A download is made from the page as it was last drawn, without what was typed just before the click.
  holdClicks("[data-testid=stDownloadButton] button", () => true, settle);

  // An edit that crosses with a change of page is dropped, or turns the page back.
  let edited = -Infinity;
  for (const kind of ["input", "change", "paste", "keydown", "focusout", "click"]) {
    document.addEventListener(kind, (event) => {
      const inField = event.target.closest?.("input, textarea, label, canvas, [role=option], .stButton");
      if (inField && event.isTrusted) edited = performance.now();
    }, true);
  }
  const justEdited = () => edited + 3000 > performance.now();
  holdClicks("[data-testid=stSidebarNavLink], [data-testid=stPageLink-NavLink]", justEdited, handOver);

  holdClicks(".st-key-start-open button", () => true, settle);

  // A field sends its text when it loses the cursor, so it must lose it before the page goes.
  let typing = null;
  document.addEventListener("input", (event) => (typing = event.target), true);
  document.addEventListener("focusout", () => (typing = null), true);
  document.addEventListener("keydown", (event) => {
    if (event.target.role === "tab" && event.key.startsWith("Arrow")) turned = [];
    if (event.key === "Enter" && event.target.tagName === "INPUT") typing = null;
  }, true);

  // A connection can die in silence. An edit counts as unsaved until the server stirs, and soon the page says so.
  let unanswered = false;
  const answered = () => {
    typed.forgetSent();
    unanswered = false;
    document.body.classList.remove("pumpplan-cut-off");
  };
  const awaitAnswer = async () => {
    if (unanswered) return;
    unanswered = true;
    await pause(3000);
    if (!unanswered) return;
    handOver().then(answered);
    await pause(3000);
    document.body.classList.toggle("pumpplan-cut-off", unanswered);
  };
  const typed = pumpplanTyped({ connected, pause, onSent: awaitAnswer });
  new MutationObserver(() => {
    if (connected() && app().dataset.testScriptState === "running") answered();
    typed.showDoubts();
  }).observe(app(), { attributeFilter: ["data-test-script-state"] });

  // Tab goes from field to field, as in a spreadsheet, and not to the help beside the next one.
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Tab") return;
    document.querySelectorAll("[data-testid=stWidgetLabel] button").forEach((help) => (help.tabIndex = -1));
  }, true);

  // Back and Forward wait for what is being typed.
  window.navigation?.addEventListener("navigate", async (event) => {
    if (event.navigationType !== "traverse" || !event.cancelable || !typing) return;
    event.preventDefault();
    typing.blur();
    await handOver();
    navigation.traverseTo(event.destination.key);
  });

  // The open station is put into the address. That is no step to go back over, or Back would never get past it.
  const push = history.pushState.bind(history);
  history.pushState = (state, title, url) => {
    const samePage = new URL(url ?? "", location.href).pathname === location.pathname;
    samePage ? history.replaceState(state, title, url) : push(state, title, url);
  };

  // Back to a page of another of the user's stations opens that station again.
  let openStation = null;
  addEventListener("popstate", (event) => {
    const named = new URLSearchParams(location.search).get("station") ?? "";
    if (!/^[0-9a-f]{10}$/.test(named) || named === openStation) return;
    event.stopImmediatePropagation();
    location.reload();
  }, true);

  addEventListener("beforeunload", (event) => {
    if (typing || unanswered || cover.isUp() || answer().unsaved === "True") event.preventDefault();
    typing?.blur();
  });
  document.addEventListener("visibilitychange", () => document.hidden && typing?.blur());

  // Another tab, or another program, may have changed the station meanwhile.
  addEventListener("focus", () => idle() && catchUp());

  // A part of the page that could not be fetched is fetched again only by a reload.
  const mendPage = () => app().innerText.includes("dynamically imported module") && location.reload();
  addEventListener("online", mendPage);

  // After a lost connection the session may be a new one, which knows none of the fields until it has drawn them.
  const LONGEST_RECOVERY = 30000;
  let words = {};
  const cover = pumpplanCover({ pause });
  pumpplanTypeAhead({ pause, connected, onLost: (text) => typed.doubtKeys(words.refused, text) });
  const recover = async () => {
    cover.raise(words.wait);
    let late = false;
    const timeUp = pause(LONGEST_RECOVERY).then(() => (late = true));
    const lost = async () => {
      while (connected() && !late) await pause(100);
    };
    const cutShort = Promise.race([timeUp, lost()]);
    const inTime = (work) => Promise.race([work().then(() => true), cutShort.then(() => false)]);
    try {
      const drawn = await inTime(catchUp);
      await typed.enterAgain(() => inTime(settle), () => drawn && !late);
    } finally {
      late = true;
      const refused = await cover.lower();
      if (refused) typed.doubt({ where: [words.refused], text: refused });
    }
    mendPage();
  };
  let recovering = Promise.resolve();
  new MutationObserver(() => {
    typed.noteCutOff();
    if (connected()) recovering = recovering.then(recover, recover);
    else if (typed.isOwed()) document.body.classList.add("pumpplan-cut-off");
  }).observe(app(), { attributeFilter: ["data-test-connection-state"] });

  // Streamlit knows a tab by its title, and so would turn to the first one in another language.
  const tabLists = () => [...document.querySelectorAll("[role=tablist]")];
  const tabsOf = (list) => [...list.querySelectorAll("[role=tab]")];
  let turned = [];
  document.addEventListener("pointerdown", (event) => {
    if (event.target.closest?.(".st-key-language") && !turned.some(Boolean)) {
      turned = tabLists().map((list) => {
        const place = tabsOf(list).findIndex((tab) => tab.ariaSelected === "true");
        return place > 0 && { place, page: location.pathname };
      });
    } else if (event.target.closest?.("[role=tab], a")) {
      turned = [];
    }
  }, true);
  new MutationObserver(() =>
    turned.forEach((was, index) => {
      const tab = was && was.page === location.pathname && tabLists()[index] && tabsOf(tabLists()[index])[was.place];
      if (tab && tab.ariaSelected !== "true") tab.click();
    }),
  ).observe(app(), { subtree: true, attributeFilter: ["aria-selected"] });

  const tell = ({ language, station, cookie, token, words: translated }) => {
    words = translated;
    openStation = station;
    document.documentElement.lang = language;
    if (!token) return;
    const held = () => document.cookie.match(`(?:^|; )${cookie}=([0-9a-f]{32})(?:;|$)`)?.[1];
    // Two first tabs that open at once are given two secrets. The one that was set first stands.
    const first = held() ?? token;
    document.cookie = `${cookie}=${first}; path=/; max-age=31536000; samesite=lax`;
    document.body.classList.toggle("pumpplan-no-cookie", !held());
    if (first !== token && sessionStorage.getItem(cookie) !== first) {
      sessionStorage.setItem(cookie, first);
      location.reload();
    }
  };

  return { tell, settle };
})();
