from typing import Any

LONGEST_INPUT: int
TABLES_VERSION: int

class Engine:
    def run(
        self, job: object, want: int, text: str, words: bytes | None, lists: bytes, /
    ) -> tuple[bool, Any]: ...
