"""The real store of `--assume store`: jobs on many WRAs, played against one shelf for each part."""
