"""Set up a virtual environment beside this file, if need be, and run a command in it.

    python run.py solve scenarios/integrated.yaml    any modelo-global command
    python run.py test                               the tests; further arguments go to pytest

MODELO_GLOBAL_VENV names another folder for the environment.
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent


def set_up(extra: str) -> Path:
    """The environment's Python. It is installed again whenever the dependencies change."""
    folder = Path(os.environ.get("MODELO_GLOBAL_VENV") or ROOT / ".venv")
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = folder / f"installed-{extra}-{hashlib.sha256(wanted + bytes(ROOT)).hexdigest()[:12]}"
    if not stamp.exists():
        print(f"Installing into {folder}; this takes a few minutes, once.", file=sys.stderr)
        if not python.exists():
            venv.create(folder, with_pip=True)
        project = f".[{extra}]" if extra else "."
        install = [
            "install",
            "--quiet",
            "--disable-pip-version-check",
            "-c",
            "constraints.txt",
            "-e",
            project,
        ]
        if subprocess.call([python, "-m", "pip", *install], cwd=ROOT):
            sys.exit("The installation failed; pip's reason is above.")
        stamp.touch()
    return python


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is run before anything checks that
        sys.exit("Modelo Global needs Python 3.11 or later.")
    arguments = sys.argv[1:]
    if arguments[:1] == ["test"]:
        return subprocess.call(
            [set_up("test"), "-m", "pytest", "-n", "auto", "--maxprocesses=4", *arguments[1:]],
            cwd=ROOT,
        )
    with subprocess.Popen([set_up(""), "-m", "model", *arguments]) as command:
        signal.signal(
            signal.SIGINT, signal.SIG_IGN
        )  # the command gets Ctrl-C too, and saves its work
        return command.wait()


if __name__ == "__main__":
    sys.exit(main())
