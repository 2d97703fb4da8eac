"""Tells PyInstaller what a frozen app needs, which it cannot see from imports alone."""

from pathlib import Path


def hook_folders() -> list[str]:
    return [str(Path(__file__).parent)]
