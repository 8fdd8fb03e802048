"""The traces of one or two files, in the gathers that their headers put them in, whatever their place."""

import os
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from deghost.files import scratch
from deghost.files.builtin import write_all
from deghost.files.segy.trace_file import CHUNK_BYTES, CHUNK_TRACES, TraceFile
from deghost.files.segy.words import HEADER, TRACE_CODES, has_code, with_scalar
from deghost.gather import Array

ORDERS = {
    "sx": ("sx, sy", "record, point, first, kind, tracf, abs(offset)"),
    "ep": ("ep", "ep, kind, tracf, abs(offset)"),
    "fldr": ("fldr", "fldr, kind, tracf, abs(offset)"),
    "gx": ("gx, gy", "first, kind, fldr, ep"),
    "tracf": ("tracf", "tracf"),
}
"""By key: the words that a gather's traces share, and what sorts gathers and traces ahead of the file's own order."""
LEAST = {"record": "fldr", "point": "ep", "first": "number"}
"""Of each gather, in the first file alone: sfshotwrite has only that, and must find the same order."""
WORDS = ("sx", "sy", "gx", "gy", "fldr", "ep", "tracf", "offset")
ROW = np.dtype([("header", HEADER), ("file", "i8"), ("number", "i8")])
MILLIMETRES = 1000


class Regrouped:
    """`start` and `stop` count traces here, and `gather` tells the gathers apart. A second file's traces are all Vz.

    SQLite sorts the headers on disk, so memory does not grow with the survey.
    """

    def __init__(self, files: Sequence[TraceFile], key: str) -> None:
        import sqlite3

        self._files, self._key, self.name = files, key, files[0].name
        self._rows, self._results, self._count = scratch.temporary(), scratch.temporary(), 0
        shared, order = ORDERS[key]
        base = sqlite3.connect("")
        base.execute("PRAGMA temp_store_directory = '{}'".format((scratch.folder() or "").replace("'", "''")))
        base.execute(f"CREATE TABLE traces({', '.join(WORDS)}, kind, file, number, row)")
        for rows in self._in_file_order():
            headers = rows["header"]
            # Two files may have other scalars.
            places = (np.round(with_scalar(headers[word], headers["scalco"]), 7) for word in WORDS[:4])
            kinds = sum(rank * has_code(headers, name) for rank, name in enumerate(("vz", "vy"), 1))
            columns = [*places, *(headers[word] for word in WORDS[4:]), kinds, rows["file"], rows["number"]]
            values = zip(*(np.asarray(own).tolist() for own in columns), map(np.void.tobytes, rows), strict=True)
            base.executemany(f"INSERT INTO traces VALUES({', '.join('?' * (len(columns) + 1))})", values)
        least = ", ".join(f"MIN({word}) AS {name}" for name, word in LEAST.items())
        base.execute(f"CREATE TABLE gathers AS SELECT {shared}, {least} FROM traces WHERE file = 0 GROUP BY {shared}")
        base.execute(f"CREATE INDEX by_key ON gathers({shared})")
        found = base.execute(f"SELECT first, row FROM traces JOIN gathers USING ({shared}) ORDER BY {order}, number")
        while chunk := list(islice(found, CHUNK_TRACES)):
            rows = np.frombuffer(bytearray().join(row for _, row in chunk), ROW)
            rows["header"]["gather"] = [first for first, _ in chunk]
            write_all(self._rows, rows.tobytes())
            self._count += len(rows)
        base.close()
        self.first_headers = next(self.headers())

    def _in_file_order(self) -> Iterator[Array]:
        count = 0
        for index, file in enumerate(self._files):
            for headers in file.headers():
                rows = np.zeros(len(headers), ROW)
                if index:
                    headers["trid"][has_code(headers, "p")] = TRACE_CODES["vz"][0]
                rows["header"], rows["file"], rows["number"] = headers, index, count + np.arange(len(rows))
                count += len(rows)
                yield rows

    def headers(self) -> Iterator[Array]:
        for start in range(0, self._count, CHUNK_TRACES):
            raw = os.pread(self._rows.fileno(), CHUNK_TRACES * ROW.itemsize, start * ROW.itemsize)
            headers = np.frombuffer(raw, ROW)["header"].copy()
            headers["start"] = start + np.arange(len(headers))
            headers["stop"] = headers["start"] + 1
            yield _reciprocal(headers) if self._key == "gx" else headers

    def _at(self, places: Array) -> Array:
        rows = (os.pread(self._rows.fileno(), ROW.itemsize, at * ROW.itemsize) for at in places.tolist())
        return np.frombuffer(b"".join(rows), ROW)

    def picked(self, places: Array) -> Array:
        """The samples of the traces at these places in the new order."""
        rows = self._at(places)
        traces = np.zeros((len(rows), rows["header"]["ns"].max(initial=0)), np.float32)
        for index in np.unique(rows["file"]):
            own = self._files[index].picked(rows["header"][rows["file"] == index])
            traces[rows["file"] == index, : own.shape[1]] = own
        return traces

    def replaced(self, parts: Iterator[tuple[int, int, Array, Array]]) -> Iterator[Array]:
        """As `TraceFile.replaced`. The new samples wait on disk, each after a mark, in the first file's order."""
        file, size = self._files[0], 0
        for start, _, traces, samples in parts:
            marked = np.insert(samples, 0, 1, axis=1)
            size = marked[:1].nbytes or size
            for number, row in zip(self._at(start + traces)["number"].tolist(), marked, strict=True):
                self._results.seek(number * size)
                write_all(self._results, row)

        def in_file_order() -> Iterator[tuple[int, int, Array, Array]]:
            done, step = 0, max(CHUNK_BYTES // size, 1)
            for chunk in file.headers():
                for headers in np.split(chunk, range(step, len(chunk), step)):
                    raw = os.pread(self._results.fileno(), len(headers) * size, done * size)
                    rows = np.frombuffer(raw.ljust(len(headers) * size, b"\0"), np.float32).reshape(len(headers), -1)
                    traces, done = np.flatnonzero(rows[:, 0]), done + len(headers)
                    yield int(headers["start"][0]), int(headers["stop"][-1]), traces, rows[traces, 1:]

        return file.replaced(in_file_order())


def _reciprocal(headers: Array) -> Array:
    """A receiver gather as the shot gather that it equals: the shots are its channels, and their lines its cables."""
    headers[["sx", "sy", "gx", "gy"]] = headers[["gx", "gy", "sx", "sy"]].copy()
    headers["gelev"] = np.where(headers["gelev"] != 0, headers["gelev"], headers["gwdep"])
    # A seabed may be at any depth, so a scalar of 1 is not taken as forgotten.
    for name in ("gelev", "selev", "sdepth"):
        headers[name] = np.round(with_scalar(headers[name], headers["scalel"]) * MILLIMETRES)
    headers["scalel"] = -MILLIMETRES
    return headers
