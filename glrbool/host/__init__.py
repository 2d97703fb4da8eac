"""Plugins, and the work that is handed to them: loading grammars, checks and formats."""
