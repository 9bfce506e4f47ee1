"""The `qpad` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command on `sys.argv`, and give its exit status."""
    # Python's handler would hold Ctrl-C back until the command has ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["qpad", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
