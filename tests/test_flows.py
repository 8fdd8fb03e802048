"""deghost.flows, on rsf.proj where Madagascar is installed and on its own layer elsewhere."""

import shutil
from pathlib import Path

from support import ROOT
from test_segy import traces, write_segy

FLOW = """
from deghost.flows import End, Flow, Result
Flow("p vz", None, "sfghostmod nx=16 nt=400 vz=${TARGETS[1]}")
Flow("a", "p vz", "sfodg vz=${SOURCES[1]}")
Flow("b", "p", "sfghost")
Result("shot", "a", checked=True)
End()
"""


def test_a_flow_rebuilds_what_a_change_affects_and_cleans_up(sh):
    shutil.copytree(ROOT / "user" / "deghost", "copy/deghost")
    sh.env["PYTHONPATH"] = f"{sh.folder}/copy:{sh.env.get('PYTHONPATH', '')}"
    Path("SConstruct").write_text(FLOW)
    Path("figures.py").write_text("from deghost.qc import plots\ndef shot(data): return plots.grid()[0]")
    claim = "from deghost.book.claims import Claim\ndef shot(data): yield Claim('channels', data['a'].nx, {})"
    Path("claims.py").write_text(claim.format("16, 16"))
    assert "holds: channels: 16" in sh("scons -Q -j2 . check").stdout
    assert " > " not in sh("scons -Q").stdout

    sh("echo '# changed' >> copy/deghost/methods/dual_sensor/odg.py")
    rebuilt = sh("scons -Q").stdout
    assert "sfodg" in rebuilt and "sfghost" not in rebuilt

    Path("claims.py").write_text(claim.format("170, 180"))
    failed = sh.attempt("scons -Q check")
    assert failed.returncode and "OFF: channels" in failed.stdout
    sh("scons -Q -c")
    assert not [*Path().rglob("*.rsf"), *Path().rglob("*.rsf@"), *Path().rglob("*.png")]


def test_the_field_tutorial_takes_any_file_name(sh):
    shutil.copy(ROOT / "book/deghost/tutorial/field/SConstruct", ".")
    name = 'my $shots; touch oops | "1".segy'
    write_segy(name, traces())
    sh(f"scons -Q 'segy={name}'")
    assert Path("up.segy").stat().st_size == Path(name).stat().st_size
    assert Path("Fig/shot.png").exists() and Path("line.html").exists() and not Path("oops").exists()
