"""`pumpplan app`, started for a test on a free port of this machine."""

import socket
import subprocess
import time
from contextlib import contextmanager


@contextmanager
def serving(command, **options):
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
