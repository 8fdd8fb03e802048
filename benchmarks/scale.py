"""How time and memory grow with the survey and with the gather. Needs 20 GB of scratch disk. Prints Markdown tables."""

import struct
import sys

from harness import SHOT, heading, median, row, run, scratch

CHANNELS, SAMPLES = 480, 2001
SEPARATE = "sfpzsum vz=vz.rsf"
PYZ = "vy=vy.rsf vz=vz.rsf"


def write_template(shots: int) -> None:
    """An SU file of silent shots, for sfshotwrite to fill."""
    with open("template.su", "wb") as file:
        for shot in range(shots):
            for channel in range(CHANNELS):
                header = struct.pack(
                    "<8xii20xi74xHH122x", shot + 1, channel + 1, round(100 + 6.25 * channel), SAMPLES, 2000
                )
                file.write(header + bytes(4 * SAMPLES))


def surveys() -> None:
    commands = {
        "sfpzsum, files": f"{SEPARATE} < p.rsf > out.rsf",
        "sfpzsum, pipes": f"(cat piped.rsf p.rsf@) | {SEPARATE} | cat > /dev/null",
        "sfpzsum, output discarded, one thread": f"{SEPARATE} threads=1 < p.rsf > /dev/null",
        "sfpzsum, output discarded, two threads": f"{SEPARATE} threads=2 < p.rsf > /dev/null",
        "sfshotwrite": "sfshotwrite < p.rsf template=template.su > shots.su",
        "sfshotread": "sfshotread < shots.su > out.rsf",
    }
    costs = []
    for shots in (100, 1000):
        run(f"{SHOT.replace('vy=vy.rsf', '')} nx={CHANNELS} shots={shots} > p.rsf")
        run(r"(cat p.rsf; printf 'in=stdin\n\f\f\004') > piped.rsf")
        write_template(shots)
        costs.append([median(command, 3 if shots == 100 else 1) for command in commands.values()])
    heading("job", "s for 100 gathers", "s for 1000", "MiB for 100", "MiB for 1000")
    for name, few, many in zip(commands, *costs, strict=True):
        row(name, few.seconds, many.seconds, round(few.mebibytes), round(many.mebibytes))
    run("rm *.rsf@ *.su")


def gathers() -> None:
    heading("command", "s for 480 x 2001", "s for 4 times the channels", "s for 4 times the samples")
    commands = (f"sfpyzsum {PYZ}", f"sfcrossghost {PYZ}", "sfemin", "sfssad")
    seconds = []
    for size in ("nx=480", "nx=1920", "nx=480 nt=8001"):
        run(f"{SHOT} {size} > p.rsf")
        seconds.append([run(f"{command} < p.rsf > out.rsf").seconds for command in commands])
    for command, *times in zip(commands, *seconds, strict=True):
        row(f"`{command}`", *times)

    heading("command, on Koene's Table 3-1 (1201 x 1501)", "s", "MiB")
    sources = "xs=0,0,0,0,0,800 ys=0,800,0,600,-1500,1500 zs=500,200,1300,1200,1500,1500"
    run(f"sfghostmod nx=1201 dx=5 x0=-3000 nt=1501 depth=50 wavelet=ricker {sources} {PYZ} > p.rsf")
    for command in (*commands, "sftaupx", "sftgr vy=vy.rsf"):
        cost = run(f"{command} < p.rsf > out.rsf")
        row(f"`{command}`", cost.seconds, round(cost.mebibytes))


def inversions() -> None:
    """The cost does not depend on whether the sea fits the data, so a flat-sea model serves."""
    heading("command", "s for 360 x 400", "s for 3600 x 400", "MiB for 3600 x 400")
    commands = ("sfroughdeghost sea=sea.rsf", "sfdeghost depths=depths.rsf")
    costs = []
    for channels in (360, 3600):
        run(f"sfghostmod nx={channels} dx=3 nt=400 dt=0.003 depth=20 angle=0,3,-4 tplane=0.3,0.6,0.8 > p.rsf")
        run("sfseasurf swh=6.6 nx=9000 > sea.rsf")
        with open("depths.rsf", "w") as file:
            file.write(f"n1={channels} data_format=ascii_float in=depths.txt")
        with open("depths.txt", "w") as file:
            print(*(15 + 10 * channel / channels for channel in range(channels)), file=file)
        costs.append([median(f"{command} < p.rsf > out.rsf") for command in commands])
    for command, short, long in zip(commands, *costs, strict=True):
        row(f"`{command}`", short.seconds, long.seconds, round(long.mebibytes))


if __name__ == "__main__":
    with scratch():
        for part in (surveys, gathers, inversions):
            if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                part()
