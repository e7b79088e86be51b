"""The short run: a schedule played against what is due in."""
