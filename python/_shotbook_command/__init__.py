"""The `shotbook` command that the wheel installs.

It stands outside the package, and loads the native module alone: importing the rest would take
longer than most commands do.
"""

import os
import signal
import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec


def main() -> int:
    package = os.path.join(os.path.dirname(os.path.dirname(__file__)), "shotbook")
    spec = PathFinder.find_spec("shotbook._native", [package])
    if spec is None or spec.loader is None:
        sys.exit(f"error: {package} has no native module: install Shotbook again")
    native = module_from_spec(spec)
    spec.loader.exec_module(native)
    # Python's own handler would only note Ctrl-C, and wait for the command to end.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return int(native.launch(["shotbook", *sys.argv[1:]]))
