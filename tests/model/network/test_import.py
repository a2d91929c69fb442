"""import: the study must cost what PyPSA finds, once the network is changed as the warnings say."""

import numpy as np
import pandas as pd
import pytest

from model import api
from preprocess.exchange.importer import import_network, study_of
from tests.model.network.peer import pypsa, total_cost
from tests.support import least_cost, refusal, run_command, validation

pytestmark = pytest.mark.slow


def imported(source, folder):
    """The scenario, and the warnings by their component and attribute."""
    if isinstance(source, pypsa.Network):
        source.export_to_netcdf(folder / "network.nc")
        source = folder / "network.nc"
    notices = import_network(source, folder / "study.xlsx", spanish_names=False, force=False)
    return folder / "study.yaml", {notice.where: notice.why for notice in notices}


def in_a_year(network):
    return total_cost(network) * 8760 / network.snapshot_weightings.objective.sum() / 1e6


def test_model_energy(tmp_path):
    scenario, _ = imported(validation("pypsa-examples", "model-energy.nc"), tmp_path)
    assert least_cost(scenario) == pytest.approx(8078.13567545, rel=1e-9)


def test_ac_dc_meshed(tmp_path):
    scenario, told = imported(validation("pypsa-examples", "ac-dc-meshed.nc"), tmp_path)
    assert "876 times" in told["snapshot_weightings"]
    assert least_cost(scenario) == pytest.approx(876 * (21.91527752 - 3.47425604), rel=1e-8)


def test_storage_hvdc(tmp_path):
    source = validation("pypsa-examples", "storage-hvdc.nc")
    scenario, told = imported(source, tmp_path)
    changed = {
        f"StorageUnit.{name}"
        for name in ("cyclic_state_of_charge", "inflow", "state_of_charge_set")
    }
    assert changed | {"Generator.p_min_pu"} <= told.keys()
    network = pypsa.Network(source)
    network.storage_units["cyclic_state_of_charge"] = True
    for name in ("inflow", "state_of_charge_set"):
        network.storage_units_t[name] = network.storage_units_t[name].iloc[:, :0]
    assert least_cost(scenario) == pytest.approx(in_a_year(network), rel=1e-7)


def test_an_hour_of_scigrid(tmp_path):
    """The benchmark has the whole day."""
    network = pypsa.Network(validation("pypsa-examples", "scigrid-de"))
    network.set_snapshots(network.snapshots[[12]])
    network.storage_units["cyclic_state_of_charge"] = True
    assert least_cost(imported(network, tmp_path)[0]) == pytest.approx(in_a_year(network), rel=1e-7)


def invented():
    """Uneven weights, awkward names, a transformer, links of each kind, and stores of each kind."""
    random, n = np.random.default_rng(1), pypsa.Network(snapshots=range(6))
    n.snapshot_weightings.loc[:, :] = np.array([[2, 5, 1, 3, 4, 2]]).T

    def shape(low, high):
        return pd.Series(random.uniform(low, high, 6), n.snapshots)

    n.add("Carrier", "gas", co2_emissions=0.2, color="red")
    n.add("Bus", ["=1+1", "007", "Sur", "sur", "far", "tank"], v_nom=[220, 220, 220, 110, 110, 1])
    for bus in ("007", "Sur", "sur", "far"):
        n.add("Load", bus, bus=bus, p_set=shape(20, 90))
    n.add(
        "Generator", "gas", bus="=1+1", carrier="gas", p_nom=300, marginal_cost=20, efficiency=0.4
    )
    n.add(
        "Generator",
        "Gas",
        bus="sur",
        carrier="gas",
        p_nom=200,
        marginal_cost=70,
        efficiency=0.6,
        p_max_pu=0.8,
    )
    n.add(
        "Generator",
        "1.50",
        bus="007",
        p_nom_extendable=True,
        p_nom_max=150,
        capital_cost=120,
        p_max_pu=shape(0, 1.2),
    )
    n.add(
        "Generator",
        "oil",
        bus="far",
        p_nom_extendable=True,
        p_nom_min=40,
        capital_cost=90,
        marginal_cost=150,
    )
    n.add(
        "Line",
        ["1", "2", "3"],
        bus0=["=1+1", "007", "Sur"],
        bus1=["007", "Sur", "=1+1"],
        x=[9, 20, 14],
        s_nom=[90, 60, 80],
        s_max_pu=0.9,
    )
    n.add("Transformer", "1", bus0="Sur", bus1="sur", x=0.1, s_nom=50)
    n.add(
        "Link",
        "out",
        bus0="007",
        bus1="far",
        efficiency=0.9,
        p_nom_extendable=True,
        capital_cost=30,
    )
    n.add("Link", "tie", bus0="sur", bus1="far", p_nom=20, p_min_pu=-0.5)
    n.add(
        "Link",
        ["in", "back"],
        bus0=["sur", "tank"],
        bus1=["tank", "sur"],
        efficiency=[0.9, 0.8],
        p_nom=[15, 25],
        marginal_cost=[1, 2],
    )
    n.add("Store", "tank", bus="tank", e_nom=60, e_cyclic=True)
    n.add("Store", "heap", bus="far", e_nom=12, e_cyclic=True, standing_loss=0.01)
    n.add(
        "StorageUnit",
        "pump",
        bus="Sur",
        p_nom=10,
        p_min_pu=-0.6,
        max_hours=3,
        efficiency_store=0.9,
        efficiency_dispatch=0.85,
        cyclic_state_of_charge=True,
    )
    n.add(
        "StorageUnit",
        "lake",
        bus="007",
        p_nom=25,
        p_min_pu=0,
        max_hours=2,
        inflow=9,
        efficiency_dispatch=0.9,
        cyclic_state_of_charge=True,
    )
    n.add("GlobalConstraint", "cap", carrier_attribute="co2_emissions", sense="<=", constant=700)
    return n


def test_an_invented_network_with_every_component(tmp_path):
    network = invented()
    scenario, told = imported(network, tmp_path)
    results = api.solve(scenario)
    assert results.summary["total_cost_million"] == pytest.approx(in_a_year(network), rel=1e-7)
    assert results.tables["emissions"].shadow_price_per_t[0] == pytest.approx(
        -network.global_constraints.mu["cap"]
    )
    assert results.tables["nodes"].node.tolist() == ["=1+1", "007", "Sur", "sur (Bus)", "far"]
    assert (
        "1.50" in set(results.tables["plan"].asset)
        and "“Gas (Generator)”" in told["Generator.name"]
    )


def test_nothing_is_dropped_in_silence(tmp_path):
    network = invented()
    network.add("ShuntImpedance", "coil", bus="Sur", b=1)
    network.add("Generator", "off", bus="Sur", p_nom=9, active=False)
    network.add(
        "Generator",
        "slow",
        bus="Sur",
        p_nom=9,
        committable=True,
        p_min_pu=0.5,
        ramp_limit_up=0.1,
        marginal_cost=pd.Series(range(6), dtype=float),
    )
    network.add(
        "Link",
        "heat",
        bus0="Sur",
        bus1="far",
        bus2="007",
        efficiency2=0.3,
        p_nom=5,
        marginal_cost=2,
    )
    network.add(
        "GlobalConstraint", "length", type="transmission_volume_expansion_limit", constant=5
    )
    network.lines["owner"] = "x"
    scenario, told = imported(network, tmp_path)
    expected = "ShuntImpedance Generator.active Generator.committable Generator.ramp_limit_up Generator.marginal_cost Link.bus2 Link.marginal_cost GlobalConstraint.type Line"
    assert set(expected.split()) <= told.keys()
    assert "# Generator.ramp_limit_up" in scenario.read_text(encoding="utf-8")


def test_offset_snapshots_and_names_that_a_study_reserves(tmp_path):
    network = pypsa.Network(snapshots=pd.date_range("2030-01-01 03:00", periods=730, freq="12h"))
    network.snapshot_weightings.loc[:, :] = 12.0
    network.add("Bus", "note")
    network.add("Load", "load", bus="note", p_set=100)
    network.add("Generator", "hour", bus="note", p_nom=200, p_max_pu=np.tile([0.0, 1.0], 365))
    network.add("Carrier", "gas", co2_emissions=0.2)
    network.add(
        "Generator", "Total", bus="note", p_nom=100, marginal_cost=50, carrier="gas", efficiency=1.2
    )
    scenario, told = imported(network, tmp_path)
    assert least_cost(scenario) == pytest.approx(100 * 50 * 4380 / 1e6)
    assert "“Generator hour”, “Generator Total”" in told["Generator.name"]
    network.generators_t.p_max_pu.iloc[3] = np.nan
    assert "Generator.p_max_pu: It is missing or infinite" in refusal(study_of, network)


def test_the_command_and_its_refusals(tmp_path):
    invented().export_to_csv_folder(tmp_path / "red")
    done = run_command("import", tmp_path / "red", tmp_path / "años", "--lang", "es")
    assert (
        done.exit_code == 0
        and "centrales_existentes"
        in pd.ExcelFile(tmp_path / "años" / "red.xlsx", "openpyxl").sheet_names
    )
    assert least_cost(tmp_path / "años" / "red.yaml") > 0
    (tmp_path / "text.nc").write_text("no network", encoding="utf-8")
    for source, said in (
        ("red", "It already exists"),
        ("text.nc", "It is not a network"),
        ("años", "It has no buses.csv"),
        ("none.nc", "It does not exist"),
    ):
        outcome = run_command(
            "import",
            tmp_path / source,
            tmp_path / "años" / ("red.xlsx" if source == "red" else "new.xlsx"),
        )
        assert outcome.exit_code == 2 and said in outcome.stderr
