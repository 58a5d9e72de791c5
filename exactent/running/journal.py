"""The finished points of a long run, one JSON line each, kept beside its output until the run is complete."""

import contextlib
import json
import os
from typing import Any

from exactent.errors import InputError, quoted

FORMAT_VERSION = 1


class Journal:
    """The file is only appended to, so killing the run can damage only its last line."""

    def __init__(self, output: str) -> None:
        self.path = output + ".partial"

    def read(self) -> dict[str, Any]:
        """The stored rows by key."""
        finished = {}
        with contextlib.suppress(OSError), open(self.path, "rb") as file:
            for line in file:
                with contextlib.suppress(ValueError, KeyError, TypeError):
                    record = json.loads(line)
                    if record["format_version"] == FORMAT_VERSION:
                        finished[record["key"]] = record["rows"]
        return finished

    def add(self, key: str, rows: Any) -> None:
        line = json.dumps({"format_version": FORMAT_VERSION, "key": key, "rows": rows})
        try:
            with open(self.path, "a", encoding="utf-8") as file:
                file.write("\n" + line)  # the line break comes first, to end an incomplete line
        except OSError as error:
            raise InputError(f"cannot write {quoted(self.path, 200)}: {error.strerror}") from None

    def remove(self) -> None:
        with contextlib.suppress(OSError):
            os.remove(self.path)
