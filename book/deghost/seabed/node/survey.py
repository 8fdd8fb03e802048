"""Write a hydrophone's and a geophone's record as a crew's SEG-Y, shot by shot: survey.py P.rsf GEOPHONE.rsf"""

import sys

import numpy as np

from deghost.book.run import load

EAST, NORTH, WATER, GUN = 512_000, 6_410_000, 450, 8  # In m.
HYDROPHONE, VERTICAL, IEEE, METRES, CENTIMETRES = 11, 12, 5, 1, -100


def records(size, count, *words):
    """Of `size` bytes each, from words as (first byte, type, values)."""
    raw = np.zeros((count, size), np.uint8)
    for byte, kind, values in words:
        column = np.broadcast_to(values, count).astype(kind).view(np.uint8).reshape(count, -1)
        raw[:, byte - 1 : byte - 1 + column.shape[1]] = column
    return raw


p, geophone = map(load, sys.argv[1:])
shot, interval = np.arange(2 * p.nx) // 2, round(1e6 * p.dt)
binary = records(3600, 1, (3217, ">u2", interval), (3221, ">u2", p.nt), (3225, ">i2", IEEE), (3255, ">i2", METRES))
headers = records(
    240,
    2 * p.nx,
    (9, ">i4", shot + 1),
    (29, ">i2", np.tile([HYDROPHONE, VERTICAL], p.nx)),
    (41, ">i4", -100 * WATER),
    (49, ">i4", 100 * GUN),
    (69, ">i2", CENTIMETRES),
    (71, ">i2", CENTIMETRES),
    (73, ">i4", 100 * (EAST + p.x[shot])),
    (77, ">i4", 100 * NORTH),
    (81, ">i4", 100 * EAST),
    (85, ">i4", 100 * NORTH),
    (115, ">u2", p.nt),
    (117, ">u2", interval),
)
samples = np.stack([p.data, geophone.data], axis=1).reshape(-1, p.nt).astype(">f4")
text = "C 1 A MODELLED SEABED NODE".ljust(3200).encode("cp037")
sys.stdout.buffer.write(text + binary[0, 3200:].tobytes() + np.hstack([headers, samples.view(np.uint8)]).tobytes())
