from deghost import Gather
from deghost.book.claims import gained_claims


def profile(data):
    sections = (Gather(data[name].data, dt=data[name].axes[0].d, dx=1) for name in ("p", "up", "true"))
    yield from gained_claims("sfautodeghost section=y", *sections, -10)
