"""scons demo | book | check | docs, or one chapter: scons day2013 | check-day2013. size=small shortens the longest."""

import subprocess
import sys
from pathlib import Path

from SCons.Script import ARGUMENTS, COMMAND_LINE_TARGETS, Action, Environment, GetOption

from deghost.book.page import write_page
from deghost.selfdoc import reference_page

BOOK = Path("book", "deghost")
PAGE = Path("book", "index.html")
CHAPTERS = {
    "tutorial": "Tutorial",
    "seabed": "Seabed nodes: Soubaras (1996) and Amundsen (2001)",
    "day2013": "Day, Klüver, Söllner, Tabti and Carlson (2013): dual-sensor separation",
    "kluver2011": "Klüver and Day (2011): local crossline slowness",
    "koene2016": "Koene (2016): data-driven deghosting",
    "asgedom2017": "Asgedom, Orji and Söllner (2017): rough seas",
}
env = Environment(tools=[])


def scons(folder, *arguments):
    """Each experiment is a project of its own, as in Madagascar's book."""
    settings = [f"{key}={value}" for key, value in ARGUMENTS.items() if key == "size"]
    return subprocess.call([sys.executable, "-m", "SCons", "-Q", *settings, *arguments], cwd=folder)


def task(name, needs, work):
    return env.AlwaysBuild(env.Alias(name, needs, Action(lambda **_: work(), None)))


for chapter in CHAPTERS:
    for folder in sorted(path.parent for path in (BOOK / chapter).glob("*/SConstruct")):
        name = f"{chapter}-{folder.name}"
        if GetOption("clean") and {"book", chapter, name} & {*(COMMAND_LINE_TARGETS or ["book"])}:
            scons(folder, "-c")
        built = task(name, [], lambda folder=folder: scons(folder))
        env.Alias(chapter, built)
        if (folder / "claims.py").exists():
            checked = task(f"check-{name}", built, lambda folder=folder: scons(folder, "check"))
            env.Alias(["check", f"check-{chapter}"], checked)


def book():
    write_page(PAGE, {BOOK / chapter: title for chapter, title in CHAPTERS.items()})
    print(f"The book is {PAGE}")


def demo():
    folder = BOOK / "tutorial" / "synthetic"
    failed = scons(folder, "Fig/automatic.png", "check")
    if not failed:
        print(f"The picture is {folder / 'Fig' / 'automatic.png'}")
    return failed


def docs():
    Path("docs", "programs.md").write_text(reference_page(), encoding="utf-8")


env.Clean(task("book", [env.Alias(chapter) for chapter in CHAPTERS], book), str(PAGE))
task("demo", [], demo)
task("docs", [], docs)
env.Default("book")
