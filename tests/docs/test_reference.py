"""The generated pages are current, and the manual's links lead somewhere."""

import re

import pytest

from docs.generate import generated_files
from docs.generate.schema import is_override, study_schema
from flows.study.model import StudyFile
from tests.support.manual import FENCE, PAGES, text_of
from tests.support.studies import ROOT
from warehouse.tables import all_tables
from warehouse.views.catalogue import all_views


@pytest.fixture(scope="module")
def generated():
    return generated_files()


def test_the_generated_files_are_up_to_date(generated):
    outdated = [name for name, text in generated.items() if text_of(name) != text]
    assert not outdated, "run `make docs`"


def test_every_key_is_listed_and_explained(generated):
    schema, page = study_schema(), generated["docs/reference/study.md"]
    models = {name: model for name, model in schema["$defs"].items() if not is_override(name)}
    assert models.keys() == StudyFile.model_json_schema()["$defs"].keys()
    for name, model in (models | {"StudyFile": schema}).items():
        for key, value in model["properties"].items():
            assert value.get("description"), f"{name}.{key} needs a docstring"
            assert f"| `{key}` |" in page


def test_every_table_and_view_is_listed_once_without_its_twin(generated):
    listed = re.findall("^## (.+)$", generated["docs/reference/tables.md"], re.MULTILINE)
    twins = {f"history.{table.name}" for table in all_tables() if table.schema == "results"}
    tables = [table.fullname for table in all_tables() if table.fullname not in twins]
    assert sorted(listed) == sorted([*tables, *(view.fullname for view in all_views())])


def anchors(path):
    headings = re.findall("^#+ (.+)$", FENCE.sub("", path.read_text("utf-8")), re.MULTILINE)
    words = (re.sub(r"\]\(.*?\)|[^\w -]", "", heading.lower()) for heading in headings)
    return {one.replace(" ", "-") for one in words}


EXAMPLES = sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("examples/*/README.md"))


@pytest.mark.parametrize("page", [*PAGES, *EXAMPLES])
def test_links_lead_to_files_and_headings(page):
    for target in set(re.findall(r"\]\((?!https?:)([^)\s]+)\)", FENCE.sub("", text_of(page)))):
        name, _, anchor = target.partition("#")
        path = (ROOT / page).parent / name if name else ROOT / page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), target
