"""The files of one run: no output replaces an input, and a failed run leaves no output behind."""

import os
from collections.abc import Mapping
from typing import TypeVar

from deghost.files import scratch
from deghost.files.history import settings
from deghost.files.paths import Known
from deghost.files.rsf_input import Input
from deghost.files.rsf_output import Destination, Output, find_datapath

D = TypeVar("D", bound=Destination)


class Workspace:
    def __init__(self, program: str, given: Mapping[str, str]) -> None:
        self.program, self.datapath, self._settings = program, find_datapath(given.get("datapath")), settings(given)
        self._out = given.get("out") or given.get("--out")
        self.protected: list[Known] = []
        scratch.PREFIX.set(given.get("tmpdatapath") or os.environ.get("TMPDATAPATH") or self.datapath)
        self._inputs: list[Input] = []
        self._outputs: list[Destination] = []

    def input(self, path: str | None = None, tag: str = "") -> Input:
        file = Input(path, tag)
        self._inputs.append(file)
        self.protected += file.sources
        return file

    def output(self, path: str | None = None) -> Output:
        """An RSF file, or standard output."""
        out = None if path else self._out
        return self._keep(Output(self.program, path, self.protected, self.datapath, out, self._settings))

    def destination(self, path: str | None = None) -> Destination:
        """A file of another kind, or standard output."""
        return self._keep(Destination(path, self.protected))

    def _keep(self, output: D) -> D:
        self._outputs.append(output)
        self.protected += output.files
        return output

    def finish(self) -> None:
        for output in self._outputs:
            output.close()
        self._close_inputs()

    def abandon(self) -> None:
        for output in self._outputs:
            output.discard()
        self._close_inputs()

    def _close_inputs(self) -> None:
        for file in self._inputs:
            file.close()
