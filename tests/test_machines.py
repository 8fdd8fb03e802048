"""Other systems and environments, by simulation, and Madagascar's rules for files."""

import os
from pathlib import Path

import numpy as np
import pytest

from deghost.program.machine import cores
from support import AXES, read_rsf, write_rsf

pytestmark = pytest.mark.usefixtures("gathers")
AS_MACOS = """
import os, sys, warnings
warnings.filterwarnings("ignore", module="threadpoolctl")  # It looks for macOS' own loader.
isdir = os.path.isdir
os.path.isdir = lambda path: not str(path).startswith("/proc") and isdir(path)
del os.sched_getaffinity
os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy, scipy.linalg, scipy.ndimage, concurrent.futures.thread
sys.platform = "darwin"
"""


def simulate(sh, code):
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text(code)
    sh.env["PYTHONPATH"] = str(Path("site").absolute())


def test_without_proc_no_output_replaces_an_input(sh):
    sh("sfdeghost < p.rsf depth=15 > linux.rsf")
    simulate(sh, AS_MACOS)
    sh("sfdeghost < p.rsf depth=15 > up.rsf; mkdir far; sed 's#\"./p#\"../p#; s#\"../#\"'$PWD'/#' p.rsf > far/p.rsf")
    assert np.array_equal(read_rsf("up.rsf"), read_rsf("linux.rsf"))
    header = Path("far/p.rsf").read_bytes()
    sh.refuses("sfautodeghost < far/p.rsf depthout=far/p.rsf > up.rsf", "also an input")
    sh.refuses("sfdeghost < far/p.rsf depth=15 >> far/p.rsf", "also an input")
    assert Path("far/p.rsf").read_bytes() == header


def test_a_failed_run_removes_only_what_it_created(sh):
    write_rsf("bad.rsf", np.full((24, 400), np.nan))
    Path("old.rsf").write_text("earlier")
    sh.refuses("sfautodeghost < bad.rsf depthout=old.rsf confidence=new.rsf > up.rsf", "NaN")
    assert Path("old.rsf").exists() and not Path("new.rsf").exists()


def test_windows_gets_a_clear_line(sh):
    simulate(sh, "import sys, pathlib, re; sys.platform = 'win32'")
    sh.refuses("sfdeghost < p.rsf depth=15 > up.rsf", "sfdeghost", "WSL")


@pytest.mark.parametrize("value", ["", "2,1", "many"])
def test_odd_thread_counts_in_the_environment(sh, value):
    sh.env["OMP_NUM_THREADS"] = value
    sh("sfdeghost < p.rsf depth=15 > up.rsf")
    sh("python -c 'import numpy, deghost.transforms.fft as f; f.rfft(numpy.ones((64, 64)))'")
    assert read_rsf("up.rsf").any()


def test_a_program_runs_no_thread_pools_and_an_import_changes_nothing(sh):
    sh.env["OMP_NUM_THREADS"] = "2"
    look = "import gc, os, sys, threadpoolctl; print({p['num_threads'] for p in threadpoolctl.threadpool_info()}, "
    look += "os.environ.get('DUCC0_NUM_THREADS'), gc.get_threshold()[0] < 50000, sys.excepthook is sys.__excepthook__)"
    for first in ("", "import numpy; "):
        Path("sfprobe").write_text(f"{first}import deghost.program; {look}")
        assert sh("python sfprobe").stdout.split() == ["{1}", "1", "False", "False"]
    Path("worker.py").write_text(f"import deghost.program.tasks; {look}")
    assert sh("python worker.py").stdout.split()[1:] == ["None", "True", "True"]


@pytest.mark.parametrize(
    ("files", "most"),
    [
        ({"cpu.max": "50000 100000\n"}, 1),
        ({"cpu.max": "max 100000\n"}, None),
        ({"cpu/cpu.cfs_quota_us": "100000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, None),
    ],
)
def test_a_containers_quota_limits_the_cores(files, most):
    Path("cgroup/cpu").mkdir(parents=True)
    for name, text in files.items():
        Path("cgroup", name).write_text(text)
    assert cores(Path("cgroup")) == (most or cores(Path("nowhere")))


def test_the_progress_bar_starts_no_thread(sh):
    code = "import threading; from deghost.program.loop import with_progress as w; b = w([1], 'x', 1, True); "
    assert sh(f'python -c "{code} print(threading.active_count())"').stdout == "1\n"


@pytest.mark.parametrize("how", ["TMPDATAPATH=$PWD/scratch/tmp_ sfshotread", "sfshotread tmpdatapath=scratch/tmp_"])
def test_a_pipe_is_spooled_where_madagascar_would(sh, how):
    Path("scratch").mkdir()
    hook = "lambda event, own: event == 'open' and 'scratch' in str(own[0]) and print('here', file=sys.stderr)"
    simulate(sh, f"import sys; sys.addaudithook({hook})")
    said = sh.attempt(f"head -c 9000 /dev/zero | {how} > out.rsf").stderr
    assert "here" in said and "neither SEG-Y nor SU" in said and "unknown" not in said


def test_a_bare_data_format_and_an_empty_parameter_file(sh, gathers):
    write_rsf("plain.rsf", gathers, AXES, "float")
    sh("touch empty.par; sfdeghost < plain.rsf depth=15 par=empty.par par= > a.rsf; sfdeghost < p.rsf depth=15 > b.rsf")
    assert np.array_equal(read_rsf("a.rsf"), read_rsf("b.rsf"))


def test_no_message_lands_in_the_output_when_stderr_is_closed(sh):
    sh("sfautodeghost < p.rsf nonsense=1 log=log.csv 2>&- > up.rsf; sfautodeghost < p.rsf > same.rsf")
    assert "nonsense=" not in Path("up.rsf").read_text() + Path("log.csv").read_text()
    assert np.array_equal(read_rsf("up.rsf"), read_rsf("same.rsf"))


def test_a_latin_1_file_name_reads_back(sh):
    name = os.fsdecode(b"sj\xf8.rsf")
    sh(f"sfdeghost < p.rsf depth=15 > {name}; sfghost < {name} > again.rsf")
    sh("sfdeghost < p.rsf depth=15 | sfghost > b.rsf")
    assert Path("again.rsf@").read_bytes() == Path("b.rsf@").read_bytes()


def test_nan_for_a_mute_is_zeroed_and_never_kills_the_gather(sh, gathers):
    muted = np.arange(400) < 20 + np.arange(24)[:, None]
    write_rsf("nan.rsf", np.where(muted, np.nan, gathers))
    write_rsf("zero.rsf", np.where(muted, 0, gathers))
    for option in ("", "nonfinite=dead"):
        sh.refuses(f"sfdeghost < nan.rsf depth=15 {option} > up.rsf", "most others", "nonfinite=zero")
    sh("sfdeghost < nan.rsf depth=15 nonfinite=zero > a.rsf; sfdeghost < zero.rsf depth=15 > b.rsf")
    assert np.array_equal(read_rsf("a.rsf"), read_rsf("b.rsf"))
