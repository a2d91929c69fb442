"""`python -m model` is the modelo-global command."""

from model.cli.main import main

if __name__ == "__main__":
    main()
