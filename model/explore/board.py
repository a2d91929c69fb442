"""What the page shows, in named parts. A page asks for those that are newer than what it has."""

import threading
from typing import Any


class Board:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._parts: dict[str, tuple[int, Any]] = {}
        self._serial = 0
        self._is_closed = False

    def post(self, **parts: Any) -> None:
        with self._changed:
            new = {n: part for n, part in parts.items() if self._parts.get(n, (0, None))[1] != part}
            if new:
                self._serial += 1
                self._parts |= {name: (self._serial, part) for name, part in new.items()}
                self._changed.notify_all()

    def since(self, serial: int, seconds: float) -> dict[str, Any]:
        """Waits so long for there to be any."""
        with self._changed:
            self._changed.wait_for(lambda: self._serial != serial or self._is_closed, seconds)
            parts = {name: part for name, (at, part) in self._parts.items() if at > serial}
            return parts | {"serial": self._serial}

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
