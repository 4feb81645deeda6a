"""A screen with no monitor, and a new user's home with the plugin installed in it."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

PATIENCE = 180  # seconds, after which a program is taken to have hung


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.2)
    return found


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()


@contextmanager
def desktop(home, size="1280x800"):
    """The environment for programs that are to run there."""
    server = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp"]
    with running(server, stdout=subprocess.PIPE, text=True) as screen:
        environment = {
            "DISPLAY": f":{screen.stdout.readline().strip()}",
            "HOME": str(home),
            "LANG": "C.UTF-8",
            "NO_AT_BRIDGE": "1",
            "PATH": os.environ["PATH"],
        }
        command = Path(sys.executable).with_name("stem-tempo")
        subprocess.run([command, "plugin", "install"], env=environment, check=True)
        yield environment


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
