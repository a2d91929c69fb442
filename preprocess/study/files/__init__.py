"""Files as grids of cells, before any cell is given a meaning."""
