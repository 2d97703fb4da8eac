"""PyInstaller hooks. Plugins and data files cannot be found by following imports alone."""

from pathlib import Path


def hook_folders() -> list[str]:
    return [str(Path(__file__).parent)]
