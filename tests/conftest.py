import os
import subprocess
import sysconfig

import numpy as np
import pytest
from hypothesis import settings

from support import needs_madagascar, shot, write_rsf

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


class Shell:
    """Runs commands in an empty folder, as a user would."""

    def __init__(self, folder):
        self.folder = folder
        path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
        self.env = {**os.environ, "PATH": path, "DATAPATH": "./"}

    def start(self, command):
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(
            ["bash", "-o", "pipefail", "-c", command], cwd=self.folder, env=self.env, text=True, **pipes
        )

    def attempt(self, command):
        with self.start(command) as process:
            try:
                out, err = process.communicate(timeout=240)
            finally:
                process.kill()
        assert "Traceback" not in err and "internal error" not in err, err
        return subprocess.CompletedProcess(command, process.returncode, out, err)

    def __call__(self, command):
        done = self.attempt(command)
        assert done.returncode == 0, done.stderr + done.stdout
        return done

    def refuses(self, command, *words):
        """One line that names the program, the cause and, after a semicolon, the cure."""
        done = self.attempt(command)
        lines = done.stderr.splitlines()
        assert done.returncode and len(lines) == 1, done.stderr
        assert lines[0].startswith("sf") and "; " in lines[0] and all(word in lines[0] for word in words), lines[0]


@pytest.fixture
def sh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Shell(tmp_path)


@pytest.fixture(params=["builtin", pytest.param("m8r", marks=needs_madagascar)])
def backend(request, sh):
    sh.env["DEGHOST_RSF"] = request.param


@pytest.fixture
def gathers(sh):
    """p.rsf, vy.rsf and vz.rsf, of three small gathers each."""
    shots = [shot(nx=24, dx=12.5, y=100.0, seed=seed) for seed in range(3)]
    for name in ("vy", "vz", "p"):
        data = np.stack([getattr(field, name).data for field in shots])
        write_rsf(f"{name}.rsf", data)
    return data
