"""The `weberc` command."""

import glob
import signal
import sys

from ._native import run_command


def main() -> int:
    # Python's handler only notes a Ctrl-C for later. The command sets its own where it can stop well.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    words = sys.argv[1:]
    if sys.platform == "win32":
        # There the shell leaves wildcards to the program.
        words = [path for word in words for path in sorted(glob.glob(word.replace("[", "[[]"))) or [word]]
    return run_command(["weberc", *words])


if __name__ == "__main__":
    sys.exit(main())
