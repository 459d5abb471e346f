import json
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the installed command, and returns its JSON or else its exit status and its message."""

    def run(*words):
        done = subprocess.run([Path(sys.executable).with_name("kinobox"), *words], capture_output=True, text=True)
        return json.loads(done.stdout) if "--json" in words else (done.returncode, done.stderr.strip())

    return run
