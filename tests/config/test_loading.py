import random

import pytest
from support import ROOT

from zonefit import ZonefitError
from zonefit.config.loading import load_config
from zonefit.config.schema import Config
from zonefit.grids.noaa import needed_keys
from zonefit.pipeline.choose_regions import choose_regions


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "my.yaml").write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return load_config([tmp_path / "my.yaml"])

    return load


def test_texas_is_the_reports():
    config = load_config([ROOT / "config/config.yaml"])
    (counties,) = choose_regions(config, by_state=False).parts.values()
    by_target = {target: {c.name for c in counties if c.target_pct == target} for target in (10, 15, 20)}
    assert by_target[20] == {"Brewster", "Hudspeth", "Culberson"}
    assert by_target[15] == {"Presidio", "Jeff Davis", "Pecos", "Edwards", "Terrell", "Val Verde", "Reeves", "Crockett"}
    assert len(by_target[10]) == 243
    assert (sum(config.zoning.covers(*key[1:]) for key in needed_keys(config)), len(needed_keys(config))) == (108, 168)


def test_a_config_survives_being_written_out():
    config = load_config([ROOT / "config/sample.yaml"])
    assert Config.model_validate_json(config.model_dump_json()) == config


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_as_people_type_and_save_it(load, encoding):
    text = """results: résultats\r
units: SI\r
series: AMS\r
grids:\r
regions: {states: al, only: [01001, 01003]}\r
zoning: {target_pct: 7.5%, targets: {01001: 5}, durations: [1 hr, 15 min, 60], max_zones: 3}\r
"""
    config = load(text, encoding)
    assert (config.results, config.units, config.series, config.zoning_series) == ("résultats", "si", ["ams"], "ams")
    assert config.zoning.durations == [15, 60]
    (counties,) = choose_regions(config, by_state=False).parts.values()
    assert [(c.name, c.target_pct, c.max_zones) for c in counties] == [("Autauga", 5, 3), ("Baldwin", 7.5, 3)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zoning: {target_pc: 5}", r"zoning\.target_pc is not a setting\. Did you mean 'target_pct'"),
        ("fit: {objectve: log}", r"fit\.objectve is not a setting\. Did you mean 'objective'"),
        ("target_pct: 5", r"Did you mean 'zoning\.target_pct'"),
        ("zonning:", r"Did you mean 'zoning'"),
        ("zoning: {target_pct: -1}", r"zoning\.target_pct is '-1'.*greater than 0"),
        ("zoning: {target_pct: true}", r"zoning\.target_pct: Give a number"),
        ("zoning: {target_pct: .nan}", r"zoning\.target_pct"),
        ("zoning: {durations: [5 parsecs]}", r"zoning\.durations: '5 parsecs' is not a duration"),
        ("zoning: {method: units}", r"units section go together"),
        ("zoning: {custom: [{regions: [Bexar]}]}", r"zoning\.custom\.file is missing"),
        ("fit: {durations: [24h]}", r"at least 3 durations.*fit: false"),
        ("products: [pdf]", r"products is 'pdf'.*'gpkg'"),
        ("grids: {sample: true, folder: x}", r"Remove one"),
        ("grids: {url: noaa.gov}", r"must start with http"),
        ("units: si\nunits: english", r"line 2: 'units' is given twice"),
        ("zoning:\n\ttarget_pct: 5", r"line 2.*indented with spaces"),
        ('results: "C:\\Users\\me"', r"Windows paths in single quotes"),
        ('results: "D:\\rain\\texas"', r"results: .*control character.*single quotes"),
        ("grids: {folder: }", r"grids\.folder is blank"),
        ("cache: a{b}", r"cache cannot hold"),
        ("series: ams\nfit: {aris: 1}", r"no 1-year storm"),
        ("format_version: 2", r"newer zonefit"),
        ("", r"no `key: value`|empty"),
    ],
)
def test_mistakes_name_the_file_the_key_and_the_remedy(load, text, message):
    with pytest.raises(ZonefitError, match=rf"my\.yaml.*({message})"):
        load(text)


def test_later_files_and_overrides_win_key_by_key(tmp_path):
    (tmp_path / "more.yaml").write_text("zoning: {target_pct: 5}", encoding="utf-8")
    config = load_config([ROOT / "config/config.yaml", tmp_path / "more.yaml"], {"units": "si"})
    assert (config.zoning.target_pct, config.zoning.targets["Brewster"], config.units) == (5, 20, "si")


def test_fuzzed_configs_give_a_config_or_our_error(load):
    rng, clean, loaded = random.Random(8), (ROOT / "config/config.yaml").read_bytes(), 0
    marks = [b"", b":", b"- ", b"[", b"{", b"&a ", b"*a", b"!!int ", b"!!float ", b"? ", b"\n", b"\xff", b"'", b"<<: "]
    for _ in range(300):
        content = bytearray(clean)
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(content))
            content[start : start + rng.randint(0, 6)] = rng.choice(marks)
        try:
            loaded += isinstance(load(bytes(content)), Config)
        except ZonefitError as error:
            assert "my.yaml" in str(error)
    assert 0 < loaded < 300


def test_codes_that_yaml_would_take_for_other_things(load):
    config = load("regions: {file: ~/a.shp, only: [1.10, NO, 2020-01-01]}\nzoning: {targets: {1.10: 2.5}}\nfit: no")
    assert (config.regions.only, config.zoning.targets, config.fit) == (
        ["1.10", "NO", "2020-01-01"],
        {"1.10": 2.5},
        False,
    )
    assert not config.regions.file.startswith("~")
