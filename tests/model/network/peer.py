"""PyPSA as the tests run it."""

import pytest

pypsa = pytest.importorskip("pypsa")
pypsa.options.api.legacy_string_dtype = True


def optimised(network):
    options = {"io_api": "direct", "log_to_console": False, "include_objective_constant": False}
    assert network.optimize(**options)[0] == "ok"
    return network


def total_cost(network):
    """With the capital cost of all that can grow, and not only of what it adds."""
    for component, nominal in (
        (network.generators, "p_nom"),
        (network.links, "p_nom"),
        (network.storage_units, "p_nom"),
        (network.lines, "s_nom"),
        (network.stores, "e_nom"),
    ):
        component.loc[component[f"{nominal}_extendable"], nominal] = 0.0
    return optimised(network).objective
