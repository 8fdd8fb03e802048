from deghost.qc import plots
from deghost.qc.measures import excerpt

WINDOWS = {"outer": ((0.3, 1.0), 196), "far": ((0.8, 1.6), 1584)}


def fields(data, case, remedy="better"):
    return {
        "Up at the cable": data[f"{case}_up"],
        "Up + down, plain": data[f"{case}_plain"],
        f"Up + down, {remedy}": data[f"{case}_better"],
    }


def channel(gather, case):
    times, offset = WINDOWS[case]
    return excerpt(gather, times, (offset - 6, offset + 6), taper=True)


def comparison(data, case, remedy):
    figure, axes = plots.grid(1, 4, size=(2.9, 3.8))
    (times, offset), gathers = WINDOWS[case], fields(data, case, remedy)
    plots.images(axes[:3], {name: excerpt(g, times, (offset - 250, offset + 250)) for name, g in gathers.items()})
    plots.spectra(axes[3], {name: channel(gather, case) for name, gather in gathers.items()}, 125, hertz=5)
    return figure


def outer(data):
    return comparison(data, "outer", "local py")


def far(data):
    return comparison(data, "far", "moveout")
