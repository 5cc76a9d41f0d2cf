"""The table reader: time against size, and the cost of refusing what is past the limits."""

import io
import random
import tempfile
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import pandas as pd
import xlsxwriter

from benchmarks.measure import process_cost, report, seconds
from planner.tables import TableSource, read_log

ROWS = 35_000
UNITS = 4
_READ = """
import sys
from pkgutil import resolve_name
from planner.tables import TableSource
try:
    resolve_name(sys.argv[1])(TableSource.from_path(sys.argv[2]))
except ValueError:
    sys.exit(2)
"""


def log_rows(count: int) -> Iterator[list[str | float | datetime]]:
    """A year of quarter-hours to every 35,000 rows: a level, and each unit's flow, power and frequency."""
    pick, names = random.Random(1), ("Q_m3h", "P_kW", "f_Hz")
    yield ["time", "suction_level_m", *(f"{name}_{unit + 1}" for name in names for unit in range(UNITS))]
    for row in range(count):
        figures = (
            round(pick.uniform(0.9, 1) * usual, 2) for usual in (3000, 400, 50) for _unit in range(UNITS)
        )
        yield [datetime(2020, 1, 1) + timedelta(minutes=15 * row), round(pick.uniform(1, 4), 3), *figures]


def log_csv(count: int) -> bytes:
    return "".join(",".join(map(str, row)) + "\n" for row in log_rows(count)).encode()


def russian_csv(count: int) -> bytes:
    """Semicolons, decimal commas, day-first dates, and a gap in every hundredth row."""
    lines = []
    for number, (time, *figures) in enumerate(log_rows(count)):
        cells = ["" if number % 100 == 99 else str(figure).replace(".", ",") for figure in figures]
        lines.append(";".join([f"{time:%d.%m.%Y %H:%M}" if number else "Время", *cells]))
    return "\r\n".join(lines).encode("cp1251")


def log_xlsx(count: int) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "dd.mm.yyyy hh:mm"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(log_rows(count)):
            sheet.write_row(number, 0, row)
    return file.getvalue()


def reading_time(content: bytes) -> float:
    return seconds(partial(read_log, TableSource("log", content)), repeats=3)


def packed(piece: bytes, count: int) -> bytes:
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/sheet1.xml", "w") as sheet,
    ):
        for _piece in range(count):
            sheet.write(piece)
    return file.getvalue()


def stray_cell() -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "time")
        sheet.write("ZZ100000", 1)
    return file.getvalue()


def past_the_limits() -> Iterator[tuple[str, str, bytes]]:
    header = b"period,days,flow_m3s,geometric_head_m\n"
    yield "a file of 51 MB", "planner.tables:read_log", bytes(51 * 2**20)
    yield (
        "500,001 rows, 49 MB",
        "planner.tables:read_log",
        b"time,power_kw\n" + (b"0," + b"1" * 99 + b"\n") * 500_001,
    )
    yield (
        "400,000 periods",
        "planner.station.tables.season:read_season",
        header + b"May,31,1.6,10.2\n" * 400_000,
    )
    yield "one row of 15 million cells", "planner.tables:read_log", b"12," * 15_000_000
    yield "a workbook that unpacks to 300 MB", "planner.tables:read_log", packed(bytes(2**20), 300)
    yield (
        "a workbook of 600,000 rows",
        "planner.tables:read_log",
        packed((b"<row>" + b"<c><v>1</v></c>" * 20 + b"</row>") * 1000, 600),
    )
    yield "a workbook with a stray cell at ZZ100000", "planner.tables:read_log", stray_cell()


def main() -> None:
    # A child's peak memory starts from its parent's, so these come while this process is still small.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        for name, reader, content in past_the_limits():
            path.write_bytes(content)
            time, memory = process_cost(["-c", _READ, reader, str(path)], status=2)
            report(f"Refusing {name}: time", time, "s", most=2)
            report(f"Refusing {name}: memory", memory, "MB", most=500)
    plain = log_csv(ROWS)
    year = reading_time(plain)
    report(f"A log of {ROWS:,} rows and 14 columns, CSV", year, "s", most=1)
    report(
        "  against pandas.read_csv",
        year / seconds(lambda: pd.read_csv(io.BytesIO(plain), parse_dates=["time"])),
        "×",
    )
    report("The same, as Russian Excel saves it, with gaps", reading_time(russian_csv(ROWS)), "s", most=1)
    report("The same, xlsx", reading_time(log_xlsx(ROWS)), "s", most=1)
    decade = reading_time(log_csv(10 * ROWS))
    report(f"A log of {10 * ROWS:,} rows, CSV", decade, "s")
    report("  against the short one", decade / year, "×", most=12)


if __name__ == "__main__":
    main()
