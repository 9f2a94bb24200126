"""Install boxlit in a new environment outside the checkout, and use it as the README says.

wheel   a wheel built from the sdist, with its runtime dependencies only
git     the same, by `pip install git+file://...` of the last commit
oldest  the wheel with the oldest dependencies that settings.ini allows, under the whole test suite
"""

import argparse
import re
import subprocess
import sys
import tempfile
import venv
from configparser import ConfigParser
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TEST_TOOLS = [
    "pytest",
    "mpmath",
    "pandas<3",
    "pyarrow<18",
    "polars",
    "dask[dataframe]",
    "statsmodels",
    "pyyaml",
]


def run(*command: object, cwd: Path) -> str:
    """The command's output. If it fails, so do we, and show that output."""
    done = subprocess.run([*map(str, command)], cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stdout[-4000:]}{done.stderr[-4000:]}")
    return done.stdout


def requirements(source: str, scratch: Path) -> list[str]:
    if source == "git":
        return [f"git+{ROOT.as_uri()}"]
    run(
        sys.executable, "-m", "build", "--outdir", scratch, ROOT, cwd=scratch
    )  # sdist, then its wheel
    wheels = [str(path) for path in scratch.glob("*.whl")]
    if source == "wheel":
        return wheels
    settings = ConfigParser()
    settings.read(ROOT / "settings.ini")
    return wheels + settings["DEFAULT"]["requirements"].replace(">=", "==").split() + TEST_TOOLS


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("source", choices=["wheel", "git", "oldest"])
    source = parser.parse_args().source
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    example, shown = (
        re.findall(rf"```{kind}\n(.*?)```", readme, re.S)[0] for kind in ("python", "text")
    )
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        venv.create(scratch / "env", with_pip=True)
        python = scratch / "env" / "bin" / "python"
        run(
            python,
            "-m",
            "pip",
            "install",
            "--no-compile",
            *requirements(source, scratch),
            cwd=scratch,
        )
        if (printed := run(python, "-c", example, cwd=scratch)) != shown:
            sys.exit(f"The README's example printed:\n{printed}")
        if not list(scratch.glob("env/lib/*/site-packages/boxlit/py.typed")):
            sys.exit("py.typed was not installed")
        run(
            python,
            "-c",
            "import boxlit.plots, boxlit.book; boxlit.book.measured('bench')",
            cwd=scratch,
        )
        print(
            f"{source}: the README's example runs; ledger",
            run(python, "-m", "boxlit", cwd=scratch).splitlines()[-1],
        )
        if source == "oldest":  # old libraries warn about each other, which is not our concern
            ignore = ["-W", "ignore::DeprecationWarning", "-p", "no:cacheprovider"]
            print(
                run(
                    python, "-m", "pytest", "-q", "--tb=line", *ignore, ROOT / "tests", cwd=scratch
                ).splitlines()[-1]
            )


if __name__ == "__main__":
    main()
