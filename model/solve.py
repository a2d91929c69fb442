"""`python -m model.solve SCENARIO`, the same as `modelo-global solve SCENARIO`."""

from model.cli.solve import command

if __name__ == "__main__":
    command()
