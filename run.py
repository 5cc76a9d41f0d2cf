"""Install pumpplan into .venv, once, and run it.

    python run.py             open the app
    python run.py test [...]  run the tests; further words go to pytest
    python run.py lint        run ruff, mypy and import-linter
    python run.py plan ...    any other pumpplan command

It needs only the standard library. PUMPPLAN_VENV names another folder for the environment.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / os.environ.get("PUMPPLAN_VENV", ".venv")
TOOLS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(TOOLS / ("python.exe" if os.name == "nt" else "python"))
LEAST_PYTHON = (3, 11)
LINTERS = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])


def install(extra: str) -> None:
    """Do nothing if this was installed before, from the same requirements and in the same folder."""
    sources = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    wanted = hashlib.sha256(sources + os.fsencode(ROOT)).hexdigest()
    stamp = VENV / f"pumpplan-{extra or 'app'}.installed"
    if Path(PYTHON).exists() and stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    print("Installing pumpplan. This needs the internet, and takes a few minutes once.", file=sys.stderr)
    if not (Path(PYTHON).exists() and any(TOOLS.glob("pip*"))):
        set_up([sys.executable, "-m", "venv", str(VENV)], "On Debian and Ubuntu, install python3-venv first.")
    project = f".[{extra}]" if extra else "."
    set_up(
        [PYTHON, "-m", "pip", "install", "--quiet", "--editable", project],
        "Check the connection and try again.",
    )
    # EPANET is built for only some systems. Elsewhere its tests skip, and say why.
    epanet = [PYTHON, "-m", "pip", "install", "--quiet", "--only-binary", ":all:", "owa-epanet"]
    if extra == "test" and subprocess.run(epanet, capture_output=True).returncode:
        print(
            "owa-epanet has no build for this Python, so the tests against EPANET will skip.", file=sys.stderr
        )
    for done in (stamp, VENV / "pumpplan-app.installed"):
        done.write_text(wanted, encoding="ascii")


def set_up(command: list[str], advice: str) -> None:
    # To standard error, so that the first run's --json output is still only JSON.
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit(f"The installation failed. {advice}")


def main(words: list[str]) -> int:
    if sys.version_info < LEAST_PYTHON:
        sys.exit(f"pumpplan needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    # --lang may stand before the command's name.
    rest = (
        words[2:] if words[:1] == ["--lang"] else [word for word in words if not word.startswith("--lang=")]
    )
    if not rest or (rest[0].startswith("--") and rest[0] != "--help"):
        words = ["app", *words]
    install(words[0] if words[0] in ("test", "lint") else "")
    if words[0] == "test":
        os.environ["PYTHONUTF8"] = "1"  # The tests write Cyrillic files, whatever Windows' code page is.
        return subprocess.call(
            [PYTHON, "-m", "pytest", "-n", "auto", "--maxprocesses=4", "--dist=loadfile", *words[1:]],
            cwd=ROOT,
        )
    if words[0] == "lint":
        return max(
            abs(subprocess.call([str(TOOLS / tool), *options], cwd=ROOT)) for tool, *options in LINTERS
        )
    command = [PYTHON, "-P", "-m", "planner", *words]
    if os.name != "nt":
        # So that stopping this process stops the app.
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
