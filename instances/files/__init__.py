"""From bytes, folders and frames to grids of cells."""
