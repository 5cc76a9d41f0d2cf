"""A line of working, as a student would write it."""

from dataclasses import dataclass

from planner.text.messages import Message, number


@dataclass(frozen=True)
class Step:
    title: Message
    formula: str
    """In symbols: "H0 = ΣQHt / ΣQt"."""
    numbers: str
    """The same with the numbers put in: "12998.408 / 1177"."""
    result: float
    unit: Message | str = ""
    """A label, so that it is translated; plain text for a sign such as "%"."""
    spec: str = ",.5g"
    """How the result is printed."""

    def outcome(self, gap: str = " ") -> str:
        """The result and its unit, in the language in force."""
        return f"{number(self.result, self.spec)}{gap}{self.unit}".strip()
