"""modelo-global benefits"""

import click

from model.cli.bilingual import option
from model.cli.job import Job, job_command


@job_command(
    "benefits",
    "What interconnection saves, and how to share it.",
    "Cuánto ahorra la interconexión y cómo repartirlo.",
)
@option(
    "--samples",
    type=click.IntRange(2),
    default=50,
    en="Above 10 nodes: pairs of joining orders to sample (50).",
    es="Con más de 10 nodos: pares de órdenes de ingreso por muestrear (50).",
)
def command(job: Job, samples: int) -> None:
    from model import api
    from reports.benefits import describe_benefits

    job.finish(job.run(api.benefits, samples=samples), describe_benefits)
