"""`pumpplan app` on a free port of this machine, and a Chromium to visit it. The tests use them too."""

import os
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from playwright.sync_api import Browser, Playwright

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@contextmanager
def serving(command: Sequence[str], **options: Any) -> Iterator[int]:
    with socket.create_server(("localhost", 0)) as probe:
        port = probe.getsockname()[1]
    server = subprocess.Popen([*command, "app", "--no-browser", "--port", str(port)], **options)
    try:
        for _ in range(600):
            assert server.poll() is None, "the app stopped"
            try:
                socket.create_connection(("localhost", port), timeout=1).close()
                break
            except OSError:
                time.sleep(0.1)
        yield port
    finally:
        server.terminate()
        server.wait(30)


def chromium(playwright: Playwright) -> Browser | None:
    names = (os.environ.get("PUMPPLAN_BROWSER", ""), "chromium", "chromium-browser", "google-chrome")
    found = next(filter(None, map(shutil.which, (*names, playwright.chromium.executable_path))), None)
    return playwright.chromium.launch(executable_path=found, args=_QUIET) if found else None
