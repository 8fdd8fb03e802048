"""Every user/deghost/M<name>.py becomes the command sf<name>. All else is in pyproject.toml."""

from pathlib import Path

from setuptools import setup

mains = sorted(path.stem for path in Path("user/deghost").glob("M*.py"))
setup(entry_points={"console_scripts": [f"sf{main[1:]}=deghost.{main}:main" for main in mains]})
