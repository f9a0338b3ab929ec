"""The commands for a laptop, with the modules blocked that Windows lacks, in an ASCII locale."""

import os
import subprocess
import sys

from tests.support.story import table

SCRIPT = """
import sys
for name in "fcntl termios tty pty pwd grp resource syslog uvloop".split():
    sys.modules[name] = None
from rigmon.cli import main
for line in sys.argv[1:]:
    sys.argv = ["rigmon", *line.split()]
    try:
        main()
    except SystemExit as ending:
        assert not ending.code, line
"""
COMMANDS = (
    "init --from-log log.csv",
    "check site.toml",
    "check site.toml --html",
    "replay site.toml log.csv --html",
    "replay site.toml log.csv --save",
    "report site.toml",
    "report site.toml --html",
    "report site.toml --json",
    "init live.toml --profile laumas-tlb",
)


def test_from_a_log_to_a_report(tmp_path):
    log = table("Time,Груз [Zentner],Running")
    (tmp_path / "log.csv").write_text(log, encoding="utf-8")
    narrow = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, *COMMANDS],
        cwd=tmp_path,
        env=os.environ | narrow | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        timeout=200,
    )
    assert done.returncode == 0, done.stderr.decode()
    assert b"with 5 lift(s)" in done.stdout
    assert b'"lifts": 5' in done.stdout
    assert b'"running": false' in done.stdout
