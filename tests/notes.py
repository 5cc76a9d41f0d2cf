"""A note, read as a student reads it."""

import math
import re
from html.parser import HTMLParser

from planner.documents import Document, Step
from planner.documents.blocks import every_block
from planner.documents.html import html_note
from planner.text.language import current_language

HOSTILE = '<script>alert(1)</script> <img src=x onerror="y"> {{ 7*7 }} &amp; " id="z'


class Note(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts, self.steps, self.rows = set(), [], [], [], []
        self._inside = None
        self.feed(html)
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes += attrs
        self._inside = tag if tag in ("td", "th") else dict(attrs).get("class")
        if self._inside == "formula":
            self.steps.append({})
        elif tag == "tr":
            self.rows.append([])

    def handle_endtag(self, tag):
        self._inside = None

    def handle_data(self, data):
        self.texts.append(data)
        if self._inside in ("formula", "numbers", "result"):
            self.steps[-1][self._inside] = data.removeprefix("= ")
        elif self._inside in ("td", "th"):
            self.rows[-1].append(data)

    def step(self, formula):
        return next(step for step in self.steps if step["formula"] == formula)


def printed_steps(*blocks):
    """As a note prints them, without the time that its charts take."""
    steps = [block for block in every_block(blocks) if isinstance(block, Step)]
    return Note(html_note(Document("", blocks=steps))).steps


def _ungrouped(text):
    if current_language() != "en":
        text = text.replace(",", ".").replace(";", ",")
    return re.sub(r"(?<=\d)[,\N{NO-BREAK SPACE}](?=\d{3})", "", text)


def on_a_calculator(numbers):
    """Apart from the product's own, so that the two check each other."""
    keys = re.sub(r"√([\d.]+(?:e[-+]\d+)?)", r"√(\1)", re.sub(r"\|(.*?)\|", r"abs(\1)", _ungrouped(numbers)))
    signs = {"·": "*", "−": "-", "^": "**", "²": "**2", "³": "**3", "√": "sqrt", "⌈": "ceil(", "⌉": ")"}
    functions = {"sqrt": math.sqrt, "ceil": math.ceil, "abs": abs, "ln": math.log, "lg": math.log10}
    functions |= {"sin": math.sin, "arccos": math.acos, "exp": math.exp, "min": min, "max": max}
    return eval(keys.translate(str.maketrans(signs)), {"__builtins__": {}, "π": math.pi} | functions)


def miscalculated(steps):
    """The steps whose numbers do not round to their result."""
    wrong = []
    for step in (step for step in steps if "numbers" in step):
        printed = re.match(r"-?\d+\.?(\d*)(?:e([-+]\d+))?", _ungrouped(step["result"]))
        last_digit = 10 ** (int(printed[2] or 0) - len(printed[1]))
        if abs(on_a_calculator(step["numbers"]) - float(printed[0])) > 0.5001 * last_digit:
            wrong.append(step)
    return wrong
