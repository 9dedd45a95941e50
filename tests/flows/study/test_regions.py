"""Regions, links, reservoirs, `repeat` and `retire` in the study file, and their mistakes."""

import pytest

from flows.errors import StudyError
from flows.study.loading import load_study
from tests.support.regions import STUDY, UNITS
from tests.support.studies import write_study

SOUTH_UNITS = "{file: units.csv, where: {zone: south}}"


def load(folder, text):
    (folder / "units.csv").write_text(UNITS)
    return load_study(write_study(folder, text))


def line_of(text, part):
    return text[: text.index(part)].count("\n") + 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("to: north", "to: nrth", "cable runs to nrth, which is not .* Did you mean north"),
        ("from: south", "form: south", "form is not a known key. Did you mean from"),
        (", region: north}", "} ", "ridge has no region. Add region, with one of north, south"),
        ("region: north", "region: North", "ridge is in North, which .* Did you mean north"),
        ("rule_curve: target", "rule_curve: 0.05", "rule_curve is 0.05, below the floor"),
        ("rule_curve: target", f"rule_curve: {[0.5] * 11 + [0]}", "0 in month 12, below the floor"),
        ("rule_curve: target", "rule_curve: [0.5, 0.6]", "it lists 2 shares: give 12"),
        ("rule_curve: target", "rule_curve: 60", "0.6"),
        ("rule_curve: target", "rule_curve: air", "air is a series of temperature, .* takes fill"),
        ("rule_curve: target", "initial_fill: 0.05", "initial_fill is 0.05, below the floor"),
        ("load_uncertainty: 0.02", "demand: ridge_load", "demand stands beside regions"),
        ("load_uncertainty: 0.02", "firm_imports: 40", "firm_imports stands beside regions"),
        ("temperature: air", "temperature: aire", "no source has a series aire"),
        ("air, target]", "air, targte]", "no series or asset fits targte. Did you mean target"),
        ("    cable:", "    battery: ", "battery is also a store in south"),
        ("        deep:", "        ridge: ", "ridge is also an asset"),
        ("        deep:", "        air:  ", "air is also a series"),
        (
            "load_uncertainty: 0.02",
            "retire: [coals]",
            "no thermal unit fits coals. Did you mean coal",
        ),
        ("load_uncertainty: 0.02", "retire: {coal: 4}", "there are only 3"),
        ("load_uncertainty: 0.02", "retire: {coal: half}", "a whole number, or all"),
        ("load_uncertainty: 0.02", "retire: {gas: 1}", "gas fits units in north, south"),
        ("load_uncertainty: 0.02", "retire: battery", "stores: {battery: null}"),
        ("load_uncertainty: 0\n", "retire: [coal]\n", "no thermal unit fits coal. Choose from gas"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, message):
    with pytest.raises(StudyError, match=f"line {line_of(STUDY, old)}, .*{message}"):
        load(tmp_path, STUDY.replace(old, new))


def test_a_misspelt_unit_in_a_scenario_has_the_line_of_its_entry(tmp_path):
    text = (
        STUDY + "scenarios:\n  less:\n    system:\n      retire:\n        - gas\n        - cole\n"
    )
    with pytest.raises(StudyError, match=f"line {line_of(text, 'cole')}, scenarios.less.system"):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("retire", "warns"),
    [
        ("[gas]", True),
        ("gas", True),
        ("[gas, co*]", False),
        ("{gas: all}", False),
        ("{gas: all, coal: null}", False),
    ],
)
def test_a_scenarios_list_that_brings_retired_units_back_warns(tmp_path, retire, warns):
    text = STUDY.replace("load_uncertainty: 0.02", "retire: {coal: 1}")
    study = load(tmp_path, text + f"scenarios: {{less: {{system: {{retire: {retire}}}}}}}")
    said = [text for _, text in study.variants[0].notes]
    assert any("less keeps coal, which the study retires" in text for text in said) == warns


def test_a_dropped_region_does_not_hand_its_assets_to_the_other(tmp_path):
    scenario = "scenarios: {alone: {system: {regions: {north: null}, links: null}}}"
    with pytest.raises(StudyError, match="ridge is in north, which is not among"):
        load(tmp_path, STUDY + scenario)


def test_without_regions_an_assets_region_is_a_label_and_a_link_is_a_mistake(tmp_path):
    text = STUDY[: STUDY.index("system:")] + "system:\n  demand: north_load\n"
    assert load(tmp_path, text).assets["ridge"].region == "north"
    with pytest.raises(StudyError, match="cable joins two regions, and there are none"):
        load(tmp_path, text + "  links: {cable: {from: a, to: b, capacity_mw: 1}}")


@pytest.mark.parametrize("units", ["{file: ./units.csv, where: {zone: [north]}}", "units.csv"])
def test_units_in_two_regions_get_a_warning_with_both_lines(tmp_path, units):
    [(severity, text)] = load(tmp_path, STUDY.replace(SOUTH_UNITS, units)).notes
    assert severity == "warning"
    assert f"line {line_of(STUDY, SOUTH_UNITS)}, system.regions.south.thermal_units" in text
    assert f"as north does on line {line_of(STUDY, 'thermal_units')} (coal, gas)" in text


def test_copies_can_be_confirmed_and_a_scenario_has_its_own_warning(tmp_path):
    assert not load(tmp_path, STUDY).notes
    assert not load(
        tmp_path, STUDY.replace(SOUTH_UNITS, "{file: units.csv, duplicate: true}")
    ).notes
    text = STUDY + "scenarios: {twice: {system: {regions: {south: {thermal_units: units.csv}}}}}"
    [(_, warning)] = load(tmp_path, text).variants[0].notes
    assert f"line {line_of(text, 'twice')}, scenarios.twice" in warning


def test_a_scenario_reaches_links_regions_and_reservoirs(tmp_path):
    scenario = """scenarios:
      changed:
        system:
          links: {cable: {from: east, capacity_mw: 500}}
          regions:
            east: {}
            south: {stores: null, reservoirs: {deep: {rule_curve: null, pump_mw: 20}}}
    """
    system = load(tmp_path, STUDY + scenario).variants[0].file.system
    cable, south = system.links["cable"], system.regions["south"]
    assert (cable.from_region, cable.to_region, cable.limits_mw) == ("east", "north", (500, 500))
    deep = south.reservoirs["deep"]
    assert (south.stores, deep.rule_curve, deep.pump_mw, deep.min_fill) == ({}, None, 20, 0.1)


def test_the_short_form_takes_its_regions_name_where_several_use_it(tmp_path):
    assert list(load(tmp_path, STUDY).file.system.hydro_in("north")) == ["hydro"]
    both = STUDY.replace("load_uncertainty: 0\n", "hydro: {run_of_river: upper_inflow}\n")
    system = load(tmp_path, both).file.system
    assert [*system.hydro_in("north"), *system.hydro_in("south")] == [
        "north_hydro",
        "south_hydro",
        "deep",
    ]
