"""The names of the positions along each of the model's axes."""

from model.lp.topics import every_topic
from preprocess.problem.problem import Problem


def axis_labels(problem: Problem) -> dict[str, list[str]]:
    structure, system = problem.structure, problem.system
    return {
        "node": list(structure.nodes),
        "period": [period.name for period in system.periods],
        "hydrology": [hydrology.name for hydrology in system.hydrologies],
        "season": [season.name for season in system.seasons],
        "peak": [season or "" for season in system.peaks],
        "step": list(
            map(" ".join, zip(system.timeline.season_names, system.timeline.block, strict=True))
        ),
        "plant": [plant.name for plant in structure.plants],
        "hydro": [hydro.name for hydro in structure.hydros],
        "line": [line.name for line in structure.lines],
        "direction": ["forward", "backward"],
        "investment": [f"{item.asset} {item.stage}".strip() for item in structure.investments],
        "relation": [
            f"{relation.plant} {relation.kind} {relation.other}" for relation in structure.relations
        ],
        "limit": [f"{limit.name} {system.periods[limit.period].name}" for limit in problem.limits],
        "forced_in": list(structure.forced_in),
        "forced_out": list(structure.forced_out),
        "network": [" ".join(structure.nodes[n] for n in nodes) for nodes in structure.networks],
        "market": [market.name for market in structure.markets],
        "tier": [f"{tier.node} {tier.cost_mwh:g}" for tier in structure.deficit],
        "existing": [plant.name for plant in structure.existing_with_fixed_cost],
        **{
            axis: names
            for topic in every_topic()
            for axis, names in topic.labels(structure).items()
        },
    }
