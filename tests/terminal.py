"""A program in a terminal of its own, which a test reads and types at. It needs POSIX."""

import os
import re
import select
import subprocess
import time

_ESCAPES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|\s")
PATIENCE = 300  # seconds, for what should happen


class Terminal:
    def __init__(self, command, **options):
        import fcntl
        import termios
        import tty

        self._keyboard, terminal = os.openpty()
        termios.tcsetwinsize(terminal, (50, 200))
        if command[0] == "wine":  # which would otherwise lose a Return that is typed before it reads
            tty.setraw(terminal)
        self._screen = b""
        self.process = subprocess.Popen(
            command,
            **dict.fromkeys(("stdin", "stdout", "stderr"), terminal),
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
            **options,
        )
        os.close(terminal)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self._keyboard)

    def _read(self):
        if select.select([self._keyboard], [], [], 0.1)[0]:
            try:
                self._screen += os.read(self._keyboard, 10_000)
                return True
            except OSError:
                time.sleep(0.05)
        return False

    def shows(self, text):
        """Whether the text appears. Spaces do not count, since Wine draws some by moving the cursor."""
        give_up = time.monotonic() + PATIENCE
        while _ESCAPES.sub("", text) not in _ESCAPES.sub("", self._screen.decode(errors="replace")):
            ended = self.process.poll() is not None
            if (not self._read() and ended) or time.monotonic() > give_up:
                print(self._screen.decode(errors="replace"))
                return False
        return True

    def waits(self):
        time.sleep(1.5)
        return self.process.poll() is None

    def type(self, text=""):
        os.write(self._keyboard, f"{text}\r".encode())

    def code(self):
        give_up = time.monotonic() + PATIENCE
        while self.process.poll() is None and time.monotonic() < give_up:
            self._read()
        return self.process.poll()
