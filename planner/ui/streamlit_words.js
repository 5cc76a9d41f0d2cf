// Each rule is a selector, a pattern for a whole English text, and its translation.
// Only the values of nodes change, never the nodes: React owns those, and fails if one goes missing.
(() => {
  const rules = RULES.map(([place, pattern, words]) => [place, new RegExp(pattern), words]);
  const places = [...new Set(rules.map(([place]) => place))].join(", ");
  // It outlasts a change of language, which must start from the English again.
  const kept = (window.pumpplanWords ??= { shown: new WeakMap() });

  function reword(node, element) {
    const before = kept.shown.get(node);
    const english = before?.words === node.nodeValue ? before.english : node.nodeValue;
    const rule = rules.find(([place, pattern]) => pattern.test(english) && element.closest(place));
    const words = rule ? english.replace(rule[1], rule[2]) : english;
    if (words !== node.nodeValue) {
      kept.shown.set(node, { english, words });
      node.nodeValue = words;
    }
  }

  function rewordPage() {
    kept.waiting = false;
    for (const part of document.querySelectorAll(places)) {
      if (part.hasAttribute("placeholder")) reword(part.getAttributeNode("placeholder"), part);
      const texts = document.createTreeWalker(part, NodeFilter.SHOW_TEXT);
      while (texts.nextNode()) {
        const element = texts.currentNode.parentElement;
        if (!element.closest('[data-testid="stFileChipName"]')) reword(texts.currentNode, element);
      }
    }
  }

  kept.rewordPage = rewordPage;
  if (!kept.observer) {
    kept.observer = new MutationObserver(() => {
      if (!kept.waiting) requestAnimationFrame(() => kept.rewordPage());
      kept.waiting = true;
    });
    const changes = { subtree: true, childList: true, characterData: true, attributeFilter: ["placeholder"] };
    kept.observer.observe(document.body, changes);
  }
  rewordPage();
})();
