import re
import runpy
import shutil
from pathlib import Path

import pytest

import belmodel

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(path):
    return path.read_text(encoding="utf-8")


def test_the_tutorial_runs_from_a_download_to_the_profitability_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("downloads").mkdir()
    shutil.copy(ROOT / "data_templates" / "case.xlsx", "downloads")
    names = {}
    for code in re.findall(r"```python\n(.*?)```", text(ROOT / "docs/tutorial.md"), re.DOTALL):
        exec(code, names)
    result, higher = names["result"], names["higher"]
    assert "T-Power" in set(result.profitability["unit"])
    assert result.months["violations"].tolist() == [0]
    assert "synthetic" in result.warnings[0]
    assert higher.hourly["adder_eur_mwh"].mean() > result.hourly["adder_eur_mwh"].mean() > 0


def test_every_public_function_is_documented():
    for name in belmodel.__all__:
        assert getattr(belmodel, name).__doc__
        assert re.search(rf"[`.]{name}`", text(ROOT / "docs/tutorial.md")), name


def test_the_parameter_reference_is_current():
    tool = runpy.run_path(str(ROOT / "tools" / "update_parameter_docs.py"))
    assert text(tool["PAGE"]) == tool["manual"]()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(path), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in slugs, f"{target}#{anchor}"
