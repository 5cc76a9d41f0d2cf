"""`pumpplan app` on a free port of this machine, and a Chromium to visit it. The tests use them too."""

import os
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from playwright.sync_api import Browser, Playwright

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_THIS_COMPUTER_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost"


class AppServer:
    """It keeps its stations in `folder`, and never in the user's own."""

    def __init__(self, command: Sequence[str], folder: Path, *flags: str, **options: Any) -> None:
        with socket.create_server(("localhost", 0)) as probe:
            self.port: int = probe.getsockname()[1]
        self.folder = folder
        self._command = [
            *command,
            "app",
            "--no-browser",
            "--port",
            str(self.port),
            "--folder",
            str(folder),
            *flags,
        ]
        self._options = options

    def start(self) -> None:
        self._process = subprocess.Popen(self._command, **self._options)
        for _ in range(1200):
            assert self._process.poll() is None, "the app stopped"
            try:
                socket.create_connection(("localhost", self.port), timeout=1).close()
                return
            except OSError:
                time.sleep(0.1)

    def hang(self) -> None:
        """It keeps its connections, and answers none. Not on Windows."""
        self._process.send_signal(signal.SIGSTOP)

    def kill(self) -> None:
        """With no chance to put anything away."""
        self._process.kill()
        self._process.wait(30)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.kill()


@contextmanager
def serving(command: Sequence[str], **options: Any) -> Iterator[int]:
    with TemporaryDirectory() as folder, AppServer(command, Path(folder), **options) as server:
        yield server.port


def chromium(playwright: Playwright) -> Browser | None:
    names = (os.environ.get("PUMPPLAN_BROWSER", ""), "chromium", "chromium-browser", "google-chrome")
    found = next(filter(None, map(shutil.which, (*names, playwright.chromium.executable_path))), None)
    return (
        playwright.chromium.launch(executable_path=found, args=[*_QUIET, _THIS_COMPUTER_ONLY])
        if found
        else None
    )
