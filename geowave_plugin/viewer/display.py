"""Finding out whether this machine can draw, without crashing if it cannot."""

import enum
import functools
import os
import subprocess
import sys

from ..core.errors import InputError, argument

# VTK ends the process when it finds no OpenGL, so the trial runs in another.
_TRIAL = """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(True)
if window.SupportsOpenGL():
    window.Render()
    print(window.GetClassName())
"""


class Display(enum.IntEnum):
    """What can be drawn."""

    NOTHING = 0
    PICTURES = 1
    WINDOWS = 2


def find_display() -> Display:
    """Find out whether the computer can open windows, render only off screen, or do neither."""
    return _run_trial(os.environ.get("DISPLAY"), os.environ.get("VTK_DEFAULT_OPENGL_WINDOW"))


@functools.cache
def _run_trial(*_settings: str | None) -> Display:
    """The settings serve only as the key of the cache, so that the trial runs again if they change."""
    try:
        trial = subprocess.run([sys.executable, "-c", _TRIAL], capture_output=True, text=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return Display.NOTHING
    if trial.returncode or "RenderWindow" not in trial.stdout:
        return Display.NOTHING
    if "EGL" not in trial.stdout and "OSOpenGL" not in trial.stdout:
        return Display.WINDOWS
    if not os.environ.get("DISPLAY"):  # VTK would try the X server first, with a warning
        os.environ.setdefault("VTK_DEFAULT_OPENGL_WINDOW", trial.stdout.split()[-1])
    return Display.PICTURES


def require_display(window: bool) -> None:
    """Raise, saying what is missing, unless pictures can be drawn and, if asked, a window opened."""
    found = find_display()
    if found == Display.NOTHING:
        raise InputError(
            "Viewing needs OpenGL, and this machine has none. On a Linux server, install libosmesa6 or libegl1, or "
            "run under xvfb-run. Or save the result with gw.write and view it elsewhere."
        )
    if window and found == Display.PICTURES:
        raise InputError(
            "There is no display to open a window on. For a picture, pass "
            + argument("off_screen", True)
            + " and "
            + argument("screenshot")
            + "PATH (--screenshot PATH on the command line)."
        )
