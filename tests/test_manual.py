"""A program that follows the manual keeps working, so its examples are run as they stand."""

import re
import shlex
import zipfile

import pytest

from estimation import api
from orphansite.cli.main import main
from tests.support import areas, published_files, shared
from tests.support.shared import ROOT

PAGES = {
    p.name: p.read_text("utf-8") for p in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
}
BLOCKS = [
    (name, language, code)
    for name, text in PAGES.items()
    for language, code in re.findall(r"```(\w*)\n(.*?)```", text, re.S)
]
# Those of the server need one, and `tests/server` runs them.
COMMANDS = [
    line.partition(" > ")[0]
    for name, _language, code in BLOCKS
    for line in re.findall(r"^orphansite .*", code, re.M)
    if name != "server.md"
]
EXAMPLES = [line for line in COMMANDS if not re.search(r"\[|SOURCE|PEOPLE", line)]
REGIONS = ("North", "Centre", "South")


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Every file that an example names."""
    malawi = shared.spectrum_file(shared.MALAWI).read_bytes()
    districts = areas.real("malawi-districts.csv").read_bytes()
    for name, data in {
        "malawi.PJNZ": malawi,
        **{f"{region.lower()}.PJNZ": malawi for region in REGIONS},
        "districts.csv": districts,
        "north.csv": areas.TABLE.encode(),
        "naomi.zip": areas.real("naomi-output-rebuilt.zip").read_bytes(),
        "areas.geojson": areas.real("malawi-areas.geojson").read_bytes(),
        "estimates.xlsx": published_files.workbook(),
        "aidsinfo.csv": published_files.aidsinfo(),
    }.items():
        (tmp_path / name).write_bytes(data)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "code", [pytest.param(code, id=name) for name, language, code in BLOCKS if language == "python"]
)
def test_a_python_example_runs(files, code):
    names = {"api": api}
    exec(code, names)
    assert names.keys() - {"api", "__builtins__"}


@pytest.mark.parametrize("command", EXAMPLES)
def test_a_command_runs(files, capsys, command):
    before = set(files.iterdir())
    assert not main(shlex.split(command)[1:])
    written = set(files.iterdir()) - before
    assert capsys.readouterr().out.count("\n") > 10 or any(map(zipfile.is_zipfile, written))


def flags_of(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    return set(re.findall(r"--[\w-]+", capsys.readouterr().out))


def test_every_flag_in_the_manual_exists(capsys):
    text = "".join(PAGES.values())
    commands = set(re.findall(r"(?:^|`)orphansite ([a-z-]+)", text, re.M))
    known = {command: flags_of(command, capsys) for command in commands}
    for line in COMMANDS:
        assert set(re.findall(r"--[\w-]+", line)) <= known[line.split()[1]], line
    assert set(re.findall(r"`(--[\w-]+)", text)) <= set().union(*known.values())


def test_every_function_in_the_manual_exists():
    table = PAGES["commands.md"].partition("| Function |")[2].partition("\n\n")[0]
    listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|(.*?)\|", table, re.M)))
    named = {*listed, *re.findall(r"\bapi\.([A-Za-z_]+)\b(?!\.org)", "".join(PAGES.values()))}
    assert len(named) > 30 and named - {"md"} <= set(api.__all__)
