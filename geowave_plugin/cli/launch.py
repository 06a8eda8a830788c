"""`geowave paraview` and `geowave pvpython`."""

import os
import subprocess
import sys

from ..core.errors import InputError
from ..paraview.launcher.find import find_program
from ..paraview.launcher.prepare import environment_for, plugin_file, prepare

_USAGE = """usage: geowave {program} [--paraview PATH] [--prepare] [ARGS ...]

Start {program} with the GeoWave plugin loaded. ARGS go to it unchanged.

  --paraview PATH  ParaView's folder or one of its programs, if it is not found
  --prepare        only prepare the plugin, and print the file for Tools > Manage Plugins"""


def launch(program: str, words: list[str]) -> int:
    """Our own flags come first, and everything from the first other word on is ParaView's."""
    hint = None
    only_prepare = False
    while words and words[0].partition("=")[0] in ("--paraview", "--prepare", "-h", "--help"):
        flag, _, value = words[0].partition("=")
        words = words[1:]
        if flag == "--prepare":
            only_prepare = True
        elif flag != "--paraview":
            print(_USAGE.format(program=program))
            return 0
        elif value:
            hint = value
        elif words:
            hint, *words = words
        else:
            raise InputError("--paraview needs the path of ParaView's folder or of one of its programs.")

    executable = find_program(program, hint)
    folder = prepare(find_program("pvpython", str(executable)), lambda text: print(text, file=sys.stderr, flush=True))
    if only_prepare:
        print(plugin_file(folder))
        return 0
    command = [str(executable), *words]
    environment = environment_for(folder)
    if sys.platform != "win32":
        os.execve(executable, command, environment)  # so that signals go straight to ParaView
    return subprocess.run(command, env=environment).returncode
