"""`python -m benchmarks.brazil DATA --year Y --out FILE.csv` replays one year of Brazil's record."""

from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.brazil.record import Record
from benchmarks.brazil.replay import replayed


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--year", type=click.IntRange(2021, 2025), required=True)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    required=True,
    help="The CSV file to write.",
)
@click.option(
    "--study",
    type=click.Path(file_okay=False, path_type=Path),
    help="A folder in which to keep the study.",
)
def main(data: Path, year: int, out: Path, study: Path | None) -> None:
    """Builds a study from ONS's files in DATA, finds its policy, and replays the year's observed inflows."""
    if study and study.exists() and any(study.iterdir()):
        raise click.BadParameter("The folder is not empty.", param_hint="--study")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory() as scratch:
            months = replayed(Record(data), year, study or Path(scratch))
        months.to_csv(out, index=False, encoding="utf-8")
    except OSError as error:
        raise click.ClickException(f"{error.filename}: {error.strerror}.") from None
    click.echo(months.to_string(index=False))


if __name__ == "__main__":
    main()
