import re
from pathlib import Path

import numpy as np
import pytest
from scipy import fft

import deghost
from support import read_rsf, shot, write_rsf


def test_repeatability_finds_shift_rotation_and_gain():
    base = shot(nx=4).p
    change = 2 * np.exp(-2j * np.pi * fft.rfftfreq(base.nt, base.dt) * 0.003 + 1j * np.radians(25))
    attributes = deghost.repeatability(base, base.like(fft.irfft(fft.rfft(base.data) * change))).data[0]
    assert attributes[4:] == pytest.approx((0.003, 25, 2), rel=0.02)


@pytest.mark.parametrize(("factor", "nrms"), [(1, 0), (0.5, 200 / 3), (-1, 200), (0, 200)])
def test_nrms(factor, nrms):
    base = shot(nx=4).p
    assert deghost.repeatability(base, base * factor, start=0.4, end=1.0).data[:, 2] == pytest.approx(nrms)


def test_pictures_take_their_format_from_the_name(sh, gathers):
    sh(
        "sfghostqc < p.rsf after=p.rsf depth=15 title='$\\nothing$' > a.png; "
        "sfghostqc < p.rsf after=p.rsf gather=3 > a.pdf"
    )
    assert Path("a.png").read_bytes().startswith(b"\x89PNG") and Path("a.pdf").read_bytes().startswith(b"%PDF")
    sh.refuses("sfghostqc < p.rsf after=p.rsf gather=4 > b.png", "gather=4")


def test_the_page_puts_the_worst_shot_first_and_keeps_text_text(sh):
    shots, keys = [shot(seed=seed, nx=96) for seed in range(3)], "d1=0.004 d2=6.25 o2=100"
    write_rsf("p.rsf", [field.p.data for field in shots], keys)
    write_rsf("up.rsf", [shots[0].up.data, shots[1].p.data, shots[2].up.data], keys)
    sh("sfghostqc < p.rsf after=up.rsf title='<script>x</script>' > line.html")
    page = Path("line.html").read_text()
    rows = [re.findall(r"<td>(.*?)</td>", row) for row in re.findall(r"<tr>(<td>.*?)</tr>", page)]
    assert rows[0][0] == "2" and float(rows[0][1]) > -1 > -15 > float(rows[1][1])
    assert [float(row[2]) for row in rows] == pytest.approx([15] * 3, abs=0.3)
    assert "<script" not in page and not re.search(r'(src|href)="(?!data:)', page)


def test_attributes_as_a_file(sh, gathers):
    sh("sfrepeat4d < p.rsf monitor=p.rsf tmin=0.4 > a.rsf")
    assert read_rsf("a.rsf")[..., 3] == pytest.approx(np.ones((3, 24)))
