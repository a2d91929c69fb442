"""Set up a virtual environment beside this file, if need be, and run a command in it.

    python run.py solve scenarios/integrated.yaml    any modelo-global command
    python run.py test                               the tests; further arguments go to pytest
    python run.py test --quick                       only those that are not slow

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
COMPILED = "numpy,scipy,pandas,numba,llvmlite,highspy,highspy-extras,pydantic-core,python-calamine"
_PATH_FILE = "site-packages/*modelo_global*.pth"


def pip(python: Path, *arguments: str) -> str | None:
    """Why pip failed, or None. What must be compiled is taken only as a wheel."""
    options = ["--quiet", "--disable-pip-version-check", f"--only-binary={COMPILED}"]
    done = subprocess.run(
        [python, "-m", "pip", "install", *options, *arguments],
        cwd=ROOT,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    return (done.stderr or "pip failed.") if done.returncode else None


def install(python: Path, extra: str) -> None:
    """The tested versions; else the newest that this Python has; else those without numba."""
    import tomllib

    project = ["-e", f".[{extra}]" if extra else "."]
    if pip(python, "-c", "constraints.txt", *project) is None:
        return
    print("The tested versions could not be installed; trying the newest.", file=sys.stderr)
    if pip(python, *project) is None:
        return
    print("Trying without numba, which only some commands need for speed.", file=sys.stderr)
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needs = declared["dependencies"] + declared["optional-dependencies"].get(extra, [])
    others = [name for name in needs if not name.startswith(("numba", "modelo-global"))]
    if reason := pip(python, *others) or pip(python, "--no-deps", "-e", "."):
        version = ".".join(map(str, sys.version_info[:2]))
        sys.exit(
            f"{reason}\nThe installation failed. Check the connection to the internet. If pip finds "
            f"no version of a package, that package is not yet built for Python {version} on this "
            f"machine: install Python 3.12, delete {python.parent.parent}, and run this file with it."
        )


def mend_path_files(folder: Path) -> None:
    """pip writes the project's path into a .pth file as UTF-8. Python 3.11 on Windows reads it in the
    system's code page, and with an accent in it cannot start. So the path is written with escapes.
    """
    for file in (*folder.glob(f"Lib/{_PATH_FILE}"), *folder.glob(f"lib/python*/{_PATH_FILE}")):
        if not file.read_bytes().isascii():
            file.write_text(f"import sys; sys.path.append({str(ROOT)!a})\n", encoding="ascii")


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
        mend_path_files(folder)  # an earlier release may have left one
        install(python, extra)
        mend_path_files(folder)
        stamp.touch()
    return python


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is run before anything checks that
        sys.exit("Modelo Global needs Python 3.11 or later.")
    arguments = sys.argv[1:]
    if arguments[:1] == ["test"]:
        # One worker more than there are cores, since many tests wait on a browser or a cluster.
        workers = ["-n", str(min((os.cpu_count() or 1) + 1, 5)), "--dist=worksteal"]
        pytest = [str(set_up("test")), "-m", "pytest", *workers, *arguments[1:]]
        # The workers fill the cores, so NumPy's own threads would only wait on one another.
        # And each worker reads its path from a pipe, which on Windows is not UTF-8 unless asked.
        settings = {"OPENBLAS_NUM_THREADS": "1", "PYTHONIOENCODING": "utf-8"}
        return subprocess.call(pytest, cwd=ROOT, env=os.environ | settings)
    with subprocess.Popen([set_up(""), "-m", "model", *arguments]) as command:
        signal.signal(
            signal.SIGINT, signal.SIG_IGN
        )  # the command gets Ctrl-C too, and saves its work
        return command.wait()


if __name__ == "__main__":
    sys.exit(main())
