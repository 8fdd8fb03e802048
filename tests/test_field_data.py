"""Real shots: Mobil's Viking Graben line 12, and Yilmaz and Cumro's record 29."""

import numpy as np
import pytest

from deghost import Gather
from deghost.qc.measures import band_ratio, error_db
from support import SHARED, needs_shared, read_rsf

pytestmark = needs_shared
VIKING = SHARED / "field" / "viking_small.segy"


def near(path, part=np.s_[..., -10:, :]):
    traces = read_rsf(path)[part]
    return Gather(traces.reshape(-1, traces.shape[-1]), dt=0.004, dx=25)


def test_viking_with_no_parameters(sh):
    sh(f"sfshotread < {VIKING} > p.rsf; sfdeghost < p.rsf > up.rsf")
    sh(
        f"sfghost < up.rsf > again.rsf; sfdeghost < {SHARED}/rsf/viking.rsf tfile={SHARED}/rsf/viking_tfile.rsf > "
        "flat.rsf"
    )
    assert np.array_equal(read_rsf("flat.rsf").ravel(), read_rsf("up.rsf").ravel())
    assert band_ratio(near("up.rsf"), near("p.rsf"), 73, 80) > band_ratio(near("up.rsf"), near("p.rsf"), 30, 50) + 10
    assert error_db(near("again.rsf", np.s_[...]), near("p.rsf", np.s_[...]), trim=0) < -15
    for channel, samples in ((117, 40), (90, 150), (40, 340)):
        before, after = (read_rsf(name)[:, channel, :samples].std() for name in ("p.rsf", "up.rsf"))
        assert after < 1.5 * before


def test_vikings_depth_is_found(sh):
    sh(f"sfshotread < {VIKING} > p.rsf; sed -i '/depth=/d' p.rsf; sfautodeghost < p.rsf depthout=d.rsf > up.rsf")
    assert read_rsf("d.rsf") == pytest.approx(10, abs=1.5)


def test_record_29s_notch_is_found_and_filled(sh):
    sh(f"sfshotread < {SHARED}/field/ozdata.29 > p.rsf; sfautodeghost < p.rsf dx=50 depthout=d.rsf > up.rsf")
    assert 750 / read_rsf("d.rsf") == pytest.approx(53, abs=2)
    up, p = (near(name, np.s_[-6:, :800]) for name in ("up.rsf", "p.rsf"))
    assert band_ratio(up, p, 49, 57) > band_ratio(up, p, 20, 35) + 7
