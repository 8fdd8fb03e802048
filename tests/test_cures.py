"""Each cure that the reader offers is taken from its message and applied, and then gives the sound file's samples."""

import gzip
import re
from pathlib import Path

import numpy as np
import pytest

from crews import NOWHERE, File, X, assert_close, attempt, axes, cable, changed, line, run, samples_of
from support import read_rsf

pytestmark = pytest.mark.usefixtures("sh")
LINE, LABEL = line(), b"   1SY2.1RECORD".ljust(128)


def cure():
    status, said = attempt("sfshotread", "a", "refused")
    assert status
    return said.partition("; ")[2]


def assert_sound(traces=LINE, source="a", parameters=""):
    run(f"sfshotread {parameters}", source, "p.rsf")
    assert_close(read_rsf("p.rsf"), samples_of(traces))
    assert axes(keys="d1 d2 o2") == pytest.approx([0.004, 12.5, 100], abs=0.11)


@pytest.mark.parametrize(
    ("file", "parameters"),
    [
        (File(changed(LINE, trid=21)), "channels=1:24"),
        (File(LINE, {"format": 4}), "format=ieee"),
        (File(changed(LINE, dt=0)), "dt=0.004"),
        (File(LINE, {"dt": 2000}), "dt=0.004"),
        (File(changed(LINE, lambda trace: trace["shot"] == 2, dt=2000)), "dt=0.004"),
        (File(changed(LINE, offset=lambda trace: 100 * trace["offset"] // 2, **NOWHERE)), "dx=12.5 x0=100"),
        (File(changed(LINE, offset=lambda trace: 100 + trace["channel"] ** 3 % 97, **NOWHERE)), "dx=12.5 x0=100"),
        (File(changed(LINE, fldr=1, ep=0, tracf=0, offset=0, **NOWHERE)), "nchan=24 dx=12.5 x0=100"),
    ],
)
def test_parameters(file, parameters):
    file.write()
    offered = cure()
    assert all(word.partition("=")[0] + "=" in offered for word in parameters.split())
    assert_sound(parameters=parameters)


@pytest.mark.parametrize("label", [b"", LABEL])
def test_splitting_joined_files(sh, label):
    File(LINE).write()
    File(other := line(depth=12.0)).write("b")
    Path("a").write_bytes(label + Path("a").read_bytes() + Path("b").read_bytes())
    for command, traces in zip(re.findall(r"(?:head|tail) -c \+?\d+", cure()), (LINE, other), strict=True):
        sh(f"{command} a > part")
        assert_sound(traces, "part")


@pytest.mark.parametrize("label", [b"", LABEL])
def test_keeping_the_whole_traces_of_a_short_file(sh, label):
    File(LINE + cable(3)[:1]).write()
    Path("a").write_bytes(label + Path("a").read_bytes()[:-100])
    sh(re.search(r"head -c \d+", cure())[0] + " a > part")
    assert_sound(source="part")


def test_unpacking(sh):
    File(LINE).write()
    Path("a").write_bytes(gzip.compress(Path("a").read_bytes()))
    assert "zcat" in cure()
    sh("zcat < a | sfshotread > p.rsf")
    assert_close(read_rsf("p.rsf"), samples_of(LINE))


def test_a_stack_as_a_section_or_in_the_files_order():
    """Its inlines are records, and its crosslines source points, but neither has a spread of offsets."""
    words = {"fldr": lambda one: 1 + one["shot"], "ep": lambda one: 1 + one["channel"], "offset": 0, "tracf": 0}
    stack = [trace for inline in range(12) for trace in cable(inline, X[:8])]
    File(changed(stack, **words, **NOWHERE)).write()
    assert "section=y" in cure()
    run("sfshotread section=y", "a", "p.rsf")
    assert np.array_equal(read_rsf("p.rsf"), samples_of(stack))
    assert_sound(stack, parameters="dx=12.5 x0=100")


def test_shots_over_a_node_with_a_wrong_scalar():
    words = {"gx": 7e6, "gy": 7e6, "sx": lambda one: 7e6 + 1250 * (8 + one["channel"]), "sy": 7e6, "offset": 0}
    File(changed(cable(0), scalco=1, ep=lambda one: 1 + one["channel"], **words)).write()
    assert "key=gx" in cure()
    assert "dx= and x0=" in attempt("sfshotread key=gx", "a", "refused")[1]
    assert_sound(cable(0), parameters="key=gx dx=12.5 x0=100")
