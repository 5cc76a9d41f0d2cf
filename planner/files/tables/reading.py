"""How a table was read."""

from dataclasses import dataclass

from planner.messages import Message


@dataclass(frozen=True)
class Reading:
    name: str
    sheet: str | None = None
    rows: tuple[int, ...] = ()
    """The file's row, from 1, of each row of the result."""
    warnings: tuple[Message, ...] = ()

    def lines(self) -> list[Message]:
        return []

    def place(self, index: int) -> Message | str:
        """Where a row of the result stands in the file, for `Message.at`."""
        return f"{self.name}, row {self.rows[index]}"
