"""From the drafts that readers write, one for each file, to one checked `Grammar`."""
