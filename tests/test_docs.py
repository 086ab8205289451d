import re
import runpy

import pytest

from hppflow.core.params import validate
from hppflow.readers.yaml_files import parse_yaml
from hppflow.study.schema import Study
from tests.manual.pages import PAGES, ROOT, steps_in, steps_of


@pytest.mark.parametrize("name", ["write_keys.py", "write_api.py"])
def test_generated_pages_are_up_to_date(name):
    script = runpy.run_path(str(ROOT / "scripts" / name))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), f"run {name}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_studies_in_the_guide_are_valid():
    text = (ROOT / "docs" / "study.md").read_text(encoding="utf-8")
    first, *parts = (
        parse_yaml(block, "study.md") for block in re.findall(r"```yaml\n(.*?)```", text, re.S)
    )
    assert all(validate(Study, first | part).currency == "INR" for part in [{}, *parts])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_files_that_a_page_names_are_there(page):
    text = page.read_text(encoding="utf-8")
    paths = re.findall(r"(?<=[` ])(?:tests|scripts|benchmarks|workflows)/[\w./-]*\w", text)
    paths += [f"benchmarks/{name}.py" for name in re.findall(r"-m benchmarks\.(\w+)", text)]
    assert [path for path in paths if not (ROOT / path).exists()] == []


@pytest.mark.xdist_group("manual")
@pytest.mark.parametrize("page", [p for p in PAGES if steps_of(p)], ids=lambda page: page.name)
def test_a_reader_can_follow(answers_to, page):
    answers = answers_to(page.read_text(encoding="utf-8"))
    assert [a.command for a in answers if a.json.get("audit_passed") is False] == []


def test_steps_are_found_in_blocks_and_sentences():
    page = (
        "Run `hppflow audit\nrun`, but not `hppflow size`, `hppflow audit RUN` or `audit run`.\n"
        "```sh\n# a remark\ncat > a <<END\nb\nEND\nhppflow size a \\\n--out run\n```\n"
        "```yaml\n# b.yaml\nc: d\n```\n```text\nhppflow bid\n```\n```python\npass\n```\n"
    )
    assert [(step.kind, step.text) for step in steps_in(page)] == [
        ("sh", "hppflow audit run"),
        ("sh", "cat > a <<END\nb\nEND"),
        ("sh", "hppflow size a  --out run"),
        ("b.yaml", "# b.yaml\nc: d\n"),
        ("python", "pass\n"),
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("hppflow report runs/never-made", "no run here"),
        ("hppflow evaluate plant.yaml --set grid.exprot_mw=1", "unknown key"),
        ("hppflow control plant.yaml --address HOST --out run --no-such-flag", "no-such-flag"),
        ("rm -r run", "NOT_RUN"),
    ],
)
def test_a_wrong_command_on_a_page_fails(answers_to, line, message):
    with pytest.raises(Exception, match=message):
        answers_to(f"```sh\n{line}\n```")
