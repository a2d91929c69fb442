"""`python -m model.sweep SCENARIO`, the same as `modelo-global sweep SCENARIO`."""

from model.cli.sweep import command

if __name__ == "__main__":
    command()
