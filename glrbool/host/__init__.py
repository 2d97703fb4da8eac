"""The plugin host: finds plugins, and uses them to load grammars, check them and show results."""
