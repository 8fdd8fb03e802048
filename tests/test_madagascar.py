"""Among Madagascar's own programs."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import segyio

from deghost import selfdoc
from support import ROOT, needs_madagascar, read_rsf, write_rsf
from test_segy import traces, write_segy

pytestmark = needs_madagascar


def test_m8r_serves_by_default_and_gives_the_same_samples(sh, gathers):
    sh("DEGHOST_RSF= sfpzsum < p.rsf vz=vz.rsf > a.rsf; DEGHOST_RSF=builtin sfpzsum < p.rsf vz=vz.rsf > b.rsf")
    assert "deghost-" not in Path("a.rsf").read_text() and "deghost-" in Path("b.rsf").read_text()
    assert np.array_equal(read_rsf("a.rsf"), read_rsf("b.rsf"))


@pytest.mark.usefixtures("backend")
def test_pipes_in_both_directions(sh):
    sh("sfspike n1=300 n2=32 k1=100 | sfbandpass flo=8 fhi=40 > up.rsf")
    sh("sfghost < up.rsf depth=15 | sfdeghost | sfwindow n2=1 f2=16 > a.rsf")
    sh("sfghost < up.rsf depth=15 | sfdeghost | sfwindow | sfgrey > a.vpl")
    assert np.var(read_rsf("a.rsf") - read_rsf("up.rsf")[16]) < 0.02 * read_rsf("up.rsf").var()
    assert Path("a.vpl").stat().st_size > 1000


@pytest.mark.usefixtures("backend")
def test_a_tfile_that_is_still_being_written(sh):
    write_segy("a.segy", traces(shots=40, channels=range(24)))
    headers = "tfile=h.rsf hfile=text bfile=binary"
    sh("sfshotread < a.segy | sfdeghost > expected.rsf")
    for _ in ("new", "stale"):
        sh(f"sfsegyread < a.segy {headers} | sfdeghost tfile=h.rsf | sfsegywrite {headers} > b.segy")
        with segyio.open("b.segy", ignore_geometry=True) as file:
            assert np.array_equal(file.trace.raw[:].ravel(), read_rsf("expected.rsf").ravel())


@pytest.mark.usefixtures("backend")
def test_stock_programs_take_our_files_as_their_own(sh, gathers):
    sh("sfemin < p.rsf depth=15 depthout=d.rsf > a.rsf")
    for name in ("a", "d"):
        report = sh(f"sfin {name}.rsf; sfattr < {name}.rsf; sfcp {name}.rsf copy.rsf")
        assert "% of expected" not in report.stdout + report.stderr and "rms" in report.stdout
        assert np.array_equal(read_rsf("copy.rsf"), read_rsf(f"{name}.rsf"))
        sh(f"sfrm {name}.rsf")
        assert not list(Path().glob(f"{name}.rsf*"))


def test_split_and_sfomp_give_the_plain_samples(sh, gathers):
    Path("SConstruct").write_text(
        "from rsf.proj import *\n"
        "Flow('plain', 'p vz', 'sfpzsum vz=${SOURCES[1]} depth=15')\n"
        "Flow('split', 'p vz', 'sfpzsum vz=${SOURCES[1]} depth=15', split=[3, 3])\n"
        "End()\n"
    )
    assert "split__1" in sh("scons -Q -j2").stdout
    assert np.array_equal(read_rsf("split.rsf"), read_rsf("plain.rsf"))
    # SCons has an environment of its own, in which BLAS may choose other kernels.
    sh("sfpzsum < p.rsf vz=vz.rsf depth=15 > direct.rsf")
    sh("OMP_NUM_THREADS=2 sfomp sfpzsum < p.rsf _vz=vz.rsf depth=15 split=3 > omp.rsf")
    assert np.array_equal(read_rsf("omp.rsf"), read_rsf("direct.rsf"))


def test_depths_by_shot_follow_a_window(sh, gathers):
    write_rsf("d.rsf", np.repeat([[12.0], [15.0], [18.0]], 24, axis=1), "d2=1 o2=0 label2=Shot")
    sh("echo d3=1 o3=0 label3=Shot >> p.rsf; sfwindow < p.rsf f3=2 squeeze=n > last.rsf")
    sh("sfdeghost < last.rsf depths=d.rsf > a.rsf; sfdeghost < last.rsf depth=18 > b.rsf")
    assert np.array_equal(read_rsf("a.rsf"), read_rsf("b.rsf"))


def test_the_chain_tutorial(sh):
    shutil.copy(ROOT / "book/deghost/tutorial/chain/SConstruct", ".")
    sh("scons -Q")
    assert Path("Fig/chain.vpl").stat().st_size > 1000


@pytest.mark.parametrize("name", selfdoc.mains())
def test_sfdoc_sees_every_parameter_and_default(tmp_path, name):
    import rsf.doc

    doc, source = selfdoc.manual(selfdoc.mains()[name]), tmp_path / f"M{name[2:]}.py"
    source.write_text(selfdoc.sfdoc_source(doc))
    with open(tmp_path / "doc.py", "w") as out:
        rsf.doc.getprog(str(source), out, "python")
    exec(f"import rsf.doc\n{(tmp_path / 'doc.py').read_text()}")
    assert {key: par.default for key, par in rsf.doc.progs[name].pars.items()} == {
        key: f"={par.default}" for key, par in doc.parameters.items()
    }
