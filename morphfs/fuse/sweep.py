"""Notice that something is reading file after file, as grep -r, tar and cp do.

Then a listing decodes its own files. It can so carry their sizes, which saves the kernel a request
for each. Reading earns that allowance, so a walk by name that follows soon uses it up.
"""

import time

_STREAK = 8
_PAUSE_THAT_ENDS_A_STREAK = 0.25
_BYTES_AHEAD_PER_BYTE_READ = 4


class Sweep:
    def __init__(self, most_bytes_ahead: int) -> None:
        self._most_bytes_ahead = most_bytes_ahead
        self._streak = self._allowance = 0
        self._end_of_streak = 0.0

    def saw_read(self, size: int) -> None:
        now = time.monotonic()
        if now > self._end_of_streak:
            self._streak = self._allowance = 0
        self._streak += 1
        self._end_of_streak = now + _PAUSE_THAT_ENDS_A_STREAK
        earned = self._allowance + size * _BYTES_AHEAD_PER_BYTE_READ
        self._allowance = min(earned, self._most_bytes_ahead)

    def saw_decode_ahead(self, size: int) -> None:
        self._allowance -= size

    def wants_more(self) -> bool:
        is_under_way = self._streak >= _STREAK and time.monotonic() < self._end_of_streak
        return is_under_way and self._allowance > 0
