"""The package, installed and run away from the checkout. Its libraries are those of the tests' environment."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

import run
from benchmarks.serving import serving

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--quiet"]
ALONE = ["--no-deps", "--no-build-isolation", "--no-index"]
FIRST_PAGE = """
import pathlib, planner
from streamlit.testing.v1 import AppTest
home = pathlib.Path(planner.__file__).parent
page = AppTest.from_file(home / "ui" / "start.py", default_timeout=120).run()
print(home, page.header[0].value, list(page.exception))
"""


def wheel(folder):
    shutil.copytree(
        ROOT, folder / "source", ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__")
    )
    subprocess.run([*PIP, "wheel", *ALONE, "--wheel-dir", folder, folder / "source"], check=True)
    return next(folder.glob("*.whl"))


def repository(_folder):
    if not ((ROOT / ".git").exists() and shutil.which("git")):
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, repository])
def test_an_installed_copy_plans_and_serves(tmp_path, source):
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", *ALONE, "--target", site, source(tmp_path)], check=True)
    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site), "PYTHONUTF8": "1"}}
    command = [next(path for path in site.glob("*/pumpplan*") if path.parent.name in ("bin", "Scripts"))]
    planned = subprocess.run(
        [*command, "plan", "--json", "--lang", "ru"], capture_output=True, check=True, **away
    )
    assert json.loads(planned.stdout)["total"]["demand_m3"] == pytest.approx(101_692_800)
    assert "насоса" in planned.stderr.decode()
    subprocess.run([*command, "report", "--out", "note.html"], capture_output=True, check=True, **away)

    page = subprocess.run([sys.executable, "-c", FIRST_PAGE], capture_output=True, check=True, **away)
    assert page.stdout.decode().strip() == f"{site / 'planner'} My stations []"
    with serving(command, **away) as port:
        assert build_opener(ProxyHandler({})).open(f"http://localhost:{port}/_stcore/health").read() == b"ok"


def test_run_py_installs_again_only_when_the_requirements_change(tmp_path, monkeypatch):
    for name in ("requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "python").touch()
    commands = []
    monkeypatch.setattr(run, "set_up", lambda command, _advice: commands.append(command))
    for name, value in {"ROOT": tmp_path, "VENV": tmp_path, "PYTHON": str(tmp_path / "python")}.items():
        monkeypatch.setattr(run, name, value)

    def installs():
        commands.clear()
        run.install("")
        return any("install" in command for command in commands)

    assert (installs(), installs()) == (True, False)
    (tmp_path / "requirements.txt").write_text("numpy\n")
    assert (installs(), installs()) == (True, False)
