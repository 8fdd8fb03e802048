"""Writing a method's results, gather by gather, under headers that say what they are."""

from collections.abc import Callable, Sequence

from deghost.files.header import MAX_AXES, Header
from deghost.files.rsf_output import Output
from deghost.gather import Axis, Panel
from deghost.messages import InputError


class Sink:
    """One output file. Its first panel decides the header; axes that did not change are left as they were."""

    def __init__(
        self,
        output: Output,
        header: Header,
        inner: Sequence[Axis],
        outer: Callable[[], Sequence[Axis]],
        follows_geometry: bool = False,
    ) -> None:
        self._output, self._header, self._inner, self._outer = output, header.copy(), tuple(inner), outer
        self._follows_geometry = follows_geometry
        self._shape: tuple[int, ...] | None = None

    def write(self, panel: Panel) -> None:
        """A panel without axes holds traces in the input's own layout."""
        shape = tuple(axis.n for axis in panel.axes)
        if self._shape is None:
            self._shape = shape
            if panel.axes:
                self._describe(panel.axes)
            self._output.begin(self._header)
        if shape != self._shape:
            cure = "put geometry=none in the header" if self._follows_geometry else "read them with sfshotread"
            raise InputError(f"the gathers differ in size, so their results fit no one file; {cure}")
        self._output.write(panel.data)

    def _describe(self, axes: Sequence[Axis]) -> None:
        header = self._header
        if self._follows_geometry:
            header.put("geometry", "none")  # Its corrections were to the input's axes.
        if len(axes) == len(self._inner):
            for index, (new, old) in enumerate(zip(axes, self._inner, strict=True), 1):
                if new[:3] != old[:3]:
                    header.put_axis(index, new)
            return
        axes = [*axes, *self._outer()]
        if len(axes) > MAX_AXES:
            raise InputError(f"the result would have over {MAX_AXES} axes; merge some of the input's with sfput")
        for index in range(1, MAX_AXES + 1):
            if index <= len(axes):
                header.put_axis(index, axes[index - 1])
            elif header.string(f"n{index}"):
                header.put_axis(index, Axis(1))
