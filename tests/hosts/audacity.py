"""Driving Audacity 3 through its scripting pipes, and its menus with the keyboard."""

import json
import os
import re
import select
import shutil
import subprocess
import time
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from hosts.desktop import PATIENCE, running, wait_for, write

MODULE = Path("/usr/lib/audacity/modules/mod-script-pipe.so")
SETTINGS = """\
PrefsVersion=1.1.1r1
[Version]
Major=3
Minor=2
Micro=4
[GUI]
ShowSplashScreen=0
[Update]
DefaultUpdatesChecking=0
[Directories]
TempDir={home}/temp
[Window]
X=0
Y=0
Width=1100
Height=600
[Module]
mod-script-pipe=1
[ModulePath]
mod-script-pipe={module}
[ModuleDateTime]
mod-script-pipe={changed:%FT%T}
"""


@contextmanager
def audacity(environment):
    home = Path(environment["HOME"])
    changed = datetime.fromtimestamp(MODULE.stat().st_mtime)
    settings = SETTINGS.format(home=home, module=MODULE, changed=changed)
    write(home / ".audacity-data/audacity.cfg", settings)

    def has_window():
        return _window("Audacity", environment)

    with running(["audacity"], env=environment):  # the start that scans for plugins takes no script
        wait_for(has_window, "Audacity's first window")
    wait_for(lambda: not has_window(), "Audacity to close")
    shutil.rmtree(home / "temp")  # or it offers to recover the empty project
    with running(["audacity"], env=environment):
        wait_for(has_window, "Audacity's window")
        pipes = [Path(f"/tmp/audacity_script_pipe.{way}.{os.getuid()}") for way in ("to", "from")]
        with pipes[0].open("wb", 0) as commands, pipes[1].open("rb", 0) as replies:
            yield Audacity(environment, commands, replies)


def _window(title, environment):
    search = ["xdotool", "search", "--onlyvisible", "--name", f"^{title}$"]
    return subprocess.run(search, env=environment, capture_output=True, text=True).stdout.strip()


class Audacity:
    def __init__(self, environment, commands, replies):
        self._environment, self._commands, self._replies = environment, commands, replies

    def do(self, command):
        self._commands.write(f"{command}\n".encode())
        reply = b""
        while b"BatchCommand finished" not in reply or not reply.endswith(b"\n\n"):
            assert select.select([self._replies], [], [], PATIENCE)[0], f"no reply to {command}"
            more = self._replies.read(65536)
            assert more, "Audacity has gone"
            reply += more
        text, status = reply.decode().split("BatchCommand finished: ")
        assert status.strip() == "OK", f"{command} {text}"
        return text

    def info(self, kind):
        return json.loads(self.do(f"GetInfo: Type={kind}"))

    def analyze(self, name):
        """Chooses Analyze > stem-native > `name`. A script cannot name an output with a colon."""
        ours = [item["label"] for item in self.info("Menus") if item["label"].startswith("Stem T")]
        down = ["Down"] * ours.index(f"{name}...")
        self._xdotool("mousemove", "900", "12", "key", "--delay", "300", "alt+a", "Up", "Right")
        self._xdotool("key", "--delay", "300", *down, "Return")
        dialog = wait_for(lambda: _window(name, self._environment), f"the dialog of {name}")
        width = int(re.search(r"Geometry: (\d+)", self._xdotool("getwindowgeometry", dialog))[1])
        self._xdotool("mousemove", "--window", dialog, str(width - 45), "20", "click", "1")  # Apply
        wait_for(lambda: not _window(name, self._environment), f"the end of {name}")

    def _xdotool(self, *words):
        time.sleep(1)  # for the screen to settle
        return subprocess.check_output(["xdotool", *words], env=self._environment, text=True)
