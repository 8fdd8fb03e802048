"""From a function of parameters to a command: help, signals, and one line for every failure."""

import errno
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import NoReturn

from deghost import __version__, selfdoc
from deghost.messages import InputError, collect_notes
from deghost.program.parameters import Par


class Stopped(BaseException):
    """Raised by a signal, whose number it carries."""


def main(body: Callable[[Par], None]) -> Callable[[], None]:
    """Decorates the main of an M<name>.py, or of its installed copy sf<name>."""
    name = Path(body.__code__.co_filename).stem.removeprefix("M").removeprefix("sf")

    def command() -> None:
        doc, arguments = selfdoc.manual(selfdoc.PACKAGE / f"M{name}.py"), sys.argv[1:]
        if {"--help", "-h", "--version"} & set(arguments) or (not arguments and os.isatty(0)):
            signal.signal(signal.SIGPIPE, signal.SIG_DFL)
            sys.stdout.write(f"deghost {__version__}\n" if "--version" in arguments else selfdoc.help_text(doc))
            return
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, _stop)
        par = None
        try:
            par = Par(doc, arguments)
            with collect_notes() as notes:
                body(par)
            for text, topic in notes:
                par.say(text, topic)
            par.say_totals()
            par.files.finish()
        except (Exception, Stopped) as failure:
            _fail(doc.name, par, failure)

    return command


def _stop(number: int, _: FrameType | None) -> None:
    raise Stopped(number)


def _fail(program: str, par: Par | None, failure: BaseException) -> NoReturn:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    if par:
        par.files.abandon()
    if os.environ.get("DEGHOST_DEBUG"):
        raise failure
    message, status = _explain(failure)
    if message:
        message += f"; {par.kept}" if par and par.kept else ""
        with suppress(OSError):
            print(f"{program}: {' '.join(message.split())}", file=sys.stderr, flush=True)
    os._exit(status)  # Gathers that are still running are of no use, so don't wait for their threads.


def _explain(failure: BaseException) -> tuple[str, int]:
    match failure:
        case InputError():
            return str(failure), 1
        case BrokenPipeError():
            return "", 128 + signal.SIGPIPE  # The reader has all that it wants.
        case Stopped(args=(number,)):
            return f"stopped by {signal.Signals(number).name}; the output was discarded", 128 + number
        case MemoryError():
            return "out of memory; use fewer threads=, or window the gathers", 1
        case OSError() if failure.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return (
                f"cannot write the output: {failure.strerror}; free some space, or point DATAPATH at a larger disk",
                1,
            )
        case OSError():
            return f"{failure.filename or 'a file'}: {failure.strerror or failure}; check its path and permissions", 1
    return (
        f"internal error ({type(failure).__name__}: {failure}); run again with DEGHOST_DEBUG=1 and report the output",
        1,
    )
