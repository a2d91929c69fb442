"""Solvers know rows and columns, not plants."""

import sys

if sys.platform == "win32":
    from model.solvers.short_path import import_by_short_path

    import_by_short_path("highspy")
