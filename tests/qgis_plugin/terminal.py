"""The command line's own front end, kept running: starting it afresh would take most of each scenario.

Each line that comes in is a folder and the arguments. Each that goes out is the exit code, stdout and stderr.
"""

import io
import json
import os
import sys
from contextlib import redirect_stderr, redirect_stdout

from visada.cli import visada
from visada.cli.process import quick_process
from visada.cli.terminal import run

if __name__ == "__main__":
    with quick_process():
        for folder, arguments in map(json.loads, sys.stdin):
            os.chdir(folder)
            with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
                code = run(visada, arguments)
            print(json.dumps([code, out.getvalue(), err.getvalue()]), flush=True)
