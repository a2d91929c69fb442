"""PyPSA itself, which comes with the extra `pypsa`."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from preprocess.common.errors import InputError
from preprocess.common.language import tr

Network = Any  # a pypsa.Network


def require_pypsa() -> None:
    if find_spec("pypsa") is None:
        why = tr("It is not installed.", "No está instalado.")
        fix = tr(
            'In the folder of Modelo Global, run: python -m pip install ".[pypsa]"',
            'En la carpeta de Modelo Global, ejecute: python -m pip install ".[pypsa]"',
        )
        raise InputError.at("PyPSA", why, fix)


@contextmanager
def quiet_pypsa() -> Iterator[Any]:
    """The module, without its log and its notices to programmers."""
    require_pypsa()
    logger = logging.getLogger("pypsa")
    level = logger.level
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pypsa

        logger.setLevel(logging.CRITICAL)
        try:
            yield pypsa
        finally:
            logger.setLevel(level)


def read_network(path: Path) -> Network:
    """From a netCDF file or a folder of CSV files, with each line's reactance worked out."""
    expected = tr(
        "Give a file that export_to_netcdf wrote, or a folder that export_to_csv_folder did.",
        "Indique un archivo escrito por export_to_netcdf, o una carpeta de export_to_csv_folder.",
    )
    if not path.exists():
        raise InputError.at(str(path), tr("It does not exist.", "No existe."), expected)
    why = tr("It is not a network of PyPSA's.", "No es una red de PyPSA.")
    if path.is_dir() and not (path / "buses.csv").is_file():
        raise InputError.at(
            str(path), why + tr(" It has no buses.csv.", " No tiene buses.csv."), expected
        )
    place = path.resolve()
    # On Windows, netCDF cannot open a path with an accent in it.
    with quiet_pypsa() as pypsa, chdir(place.parent):
        network = pypsa.Network()
        try:
            read = network.import_from_csv_folder if place.is_dir() else network.import_from_netcdf
            read(Path(place.name))
            network.calculate_dependent_values()
        except Exception as error:  # its readers raise whatever their libraries do
            said = str(error).strip().partition("\n")[0][:150]
            raise InputError.at(str(path), f"{why} PyPSA: {said}.", expected) from None
    if network.buses.empty:
        raise InputError.at(str(path), why + tr(" It has no buses.", " No tiene barras."), expected)
    return network


def write_network(network: Network, path: Path) -> None:
    with quiet_pypsa(), chdir(path.parent):
        network.export_to_netcdf(path.name)
