"""modelo-global expand"""

from model.cli.job import Job, job_command


@job_command(
    "expand",
    "Search year by year for the least-cost programme.",
    "Busca año por año el programa de mínimo costo.",
)
def command(job: Job) -> None:
    from model.wasp.expand import expand
    from reports import terminal
    from reports.yearly import describe_years

    job.finish(job.run(expand, announce=terminal.say), describe_years)
