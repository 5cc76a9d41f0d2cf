"""The command line, run in this process."""

import contextlib
import io
import json
import sys
from dataclasses import dataclass
from unittest import mock

from planner.cli import main
from planner.text.language import speaking


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def pumpplan(*arguments):
    out, err, status = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", ["pumpplan", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        speaking("en"),
    ):
        try:
            main()
        except SystemExit as ended:
            status = ended.code or 0
    return Outcome(status, out.getvalue(), err.getvalue())
