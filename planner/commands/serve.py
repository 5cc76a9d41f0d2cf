"""pumpplan app"""

import os
import runpy
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from planner.commands.options import Language
from planner.commands.terminal import say
from planner.saved.home import (
    CLASSROOM_VARIABLE,
    FOLDER_VARIABLE,
    classroom_folder,
    home_folder,
    is_this_computer,
)
from planner.text.messages import InputError, _, msg

_FIRST_PORT = 8501
_SETTINGS = {
    "browser.gatherUsageStats": "false",
    # Headless, Streamlit asks for no e-mail address. The browser is opened here instead.
    "server.headless": "true",
    "server.fileWatcherType": "none",
    "server.maxUploadSize": "50",
    # Stations are on disk. This keeps the rest of a page, such as a log or the sliders, through a lost connection.
    "server.disconnectedSessionTTL": "3600",
    "client.toolbarMode": "viewer",
    # Streamlit's own CSV export would let a name run as a formula. The pages have downloads of their own.
    "client.disableDataExport": "true",
    "client.showErrorDetails": "type",
    "client.showErrorLinks": "false",
    "logger.hideWelcomeMessage": "true",
    "global.developmentMode": "false",
    "theme.light.primaryColor": "#0072B2",
    "theme.dark.primaryColor": "#2B8FCC",
}


def app(
    host: Annotated[
        str, typer.Option(help="The address to listen on. 0.0.0.0 serves the whole network.")
    ] = "localhost",
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Left out: the first free one from 8501.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    folder: Annotated[
        Path | None,
        typer.Option(
            help="Where the stations are kept. Left out: PUMPPLAN_FOLDER, or pumpplan in Documents."
        ),
    ] = None,
    classroom: Annotated[
        bool,
        typer.Option("--classroom", help="Keep each browser's work apart, as on any host but localhost."),
    ] = False,
    lang: Language = "en",
) -> None:
    """Open the app in the browser."""
    if folder:
        os.environ[FOLDER_VARIABLE] = str(folder)
    if classroom or not is_this_computer(host):
        os.environ[CLASSROOM_VARIABLE] = "1"
    port = _free_port(host, port or int(os.environ.get("STREAMLIT_SERVER_PORT", 0)))
    local = "localhost" if host in ("0.0.0.0", "::") else host
    say(_("pumpplan is at {address}. Press Ctrl+C to stop it.", address=_address(local, port)))
    if os.environ.get(CLASSROOM_VARIABLE):
        say(_("Each visitor's work is kept apart, under {folder}.", folder=classroom_folder()))
    else:
        say(_("Your stations are kept in {folder}.", folder=home_folder()))
    sys.stdout.flush()
    if browser and (
        sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    ):
        threading.Thread(target=_open_when_up, args=(local, port), daemon=True).start()
    # With its own address given, Streamlit does not look up this machine's public one.
    settings = _SETTINGS | {"server.address": host, "server.port": str(port), "browser.serverAddress": local}
    script = Path(__file__).parent.parent / "ui" / "start.py"
    sys.argv = ["streamlit", "run", str(script), *(f"--{name}={value}" for name, value in settings.items())]
    # In this process, so that stopping the command stops the server.
    runpy.run_module("streamlit", run_name="__main__")


def _address(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _free_port(host: str, wanted: int) -> int:
    cause = None
    for port in [wanted] if wanted else range(_FIRST_PORT, _FIRST_PORT + 100):
        try:
            with socket.create_server(
                (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
            ):
                return port
        except OSError as error:
            cause = error.strerror
    raise InputError(
        msg(
            "app.port",
            "Cannot listen on {address} ({cause}). Try another --port or --host.",
            address=_address(host, port),
            cause=cause,
        )
    )


def _open_when_up(host: str, port: int) -> None:
    for _attempt in range(240):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.25)
        else:
            webbrowser.open(_address(host, port))
            return
