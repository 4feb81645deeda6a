"""Driving Sonic Visualiser with a script, in which a bare number is a pause in seconds."""

import subprocess

from hosts.desktop import PATIENCE, desktop, write


def run_script(steps, home):
    write(home / "script", "\n".join([*steps, "/quit\n"]))
    with desktop(home) as environment:
        program = ["sonic-visualiser", "--no-audio", "--no-splash"]
        version = subprocess.check_output([*program, "--version"], env=environment, text=True)
        write(
            home / ".config/sonic-visualiser/Sonic Visualiser.conf",
            f"[Preferences]\nnetwork-permission-{version.split()[-1]}=false\n",
        )
        command = [*program, "--osc-script", home / "script"]
        subprocess.run(command, env=environment, timeout=PATIENCE + len(steps), check=True)
