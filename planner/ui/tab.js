// What Streamlit does not do in the browser's tab. `pumpplan.tell` gets the session's facts from tab.py.
window.pumpplan ??= (() => {
  const find = (selector) => document.querySelector(selector);
  const app = () => find("[data-testid=stApp]");
  const idle = () => app().dataset.testScriptState === "notRunning";
  const connected = () => app().dataset.testConnectionState === "CONNECTED";
  const answer = () => find("#pumpplan-answer")?.dataset ?? {};
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));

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

  // A download is made from the page as it was last drawn, without what was typed just before the click.
  const DOWNLOADS = "[data-testid=stDownloadButton] button";
  let released = false;
  document.addEventListener(
    "click",
    async (event) => {
      const button = event.target.closest?.(DOWNLOADS);
      if (!button || released) return;
      event.stopPropagation();
      const title = button.textContent;
      const alike = () => [...document.querySelectorAll(DOWNLOADS)].filter((each) => each.textContent === title);
      const place = alike().indexOf(button);
      button.style.cursor = "progress";
      await settle();
      button.style.cursor = "";
      released = true;
      (button.isConnected ? button : alike()[place])?.click();
      released = false;
    },
    true,
  );

  // A field sends its text when it loses the cursor, so it must lose it before the page goes.
  let typing = null;
  document.addEventListener("input", (event) => (typing = event.target), true);
  document.addEventListener("focusout", () => (typing = null), true);
  document.addEventListener("keydown", (event) => {
    if (event.target.role === "tab" && event.key.startsWith("Arrow")) turned = [];
    if (event.key === "Enter" && event.target.tagName === "INPUT") typing = null;
  }, true);
  addEventListener("beforeunload", (event) => {
    if (typing || answer().unsaved === "True") event.preventDefault();
    typing?.blur();
  });
  document.addEventListener("visibilitychange", () => document.hidden && typing?.blur());

  // Another tab, or another program, may have changed the station meanwhile.
  addEventListener("focus", () => idle() && catchUp());

  // After a lost connection the session may be a new one, which knows none of the fields until it has drawn them.
  new MutationObserver(async () => {
    if (!connected()) return;
    const fields = [...document.querySelectorAll("input:not([readonly]), textarea:not([readonly])")];
    const hold = (held) => {
      fields.forEach((field) => (field.readOnly = held));
      document.body.classList.toggle("pumpplan-held", held);
    };
    hold(true);
    await catchUp();
    hold(false);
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

  const tell = ({ language, cookie, token }) => {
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
