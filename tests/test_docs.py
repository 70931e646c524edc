"""Every command and snippet in the manual runs and prints what it says, and every link leads somewhere."""

import re

import pytest

import visada
from docs.make_pictures import IMAGES, PAGES, ROOT, examples, run_examples

REFERENCE = ROOT / "docs" / "reference"
NUMBER = re.compile(r"(\d+(?:\.\d+)?)")


def name(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def text(page):
    return page.read_text(encoding="utf-8")


def links(page):
    """The file and the anchor of each link and picture."""
    found = re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)', text(page))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def is_printed(line, output):
    """Figures may differ a little, as they do between processors."""
    pattern = NUMBER.pattern.join(re.escape(words) for words in NUMBER.split(" ".join(line.split()))[::2])
    quoted = pytest.approx([float(each) for each in NUMBER.findall(line)], rel=0.002)
    found = re.finditer(pattern, " ".join(output.split()))
    return any([float(each) for each in match.groups()] == quoted for match in found)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=name)
def test_the_examples_run(page, tmp_path):
    done = run_examples(page, tmp_path)
    assert done.returncode == 0, done.stderr
    # A block of text right after an example quotes its output.
    quoted = "".join(re.findall(r"```\n\n```text\n(.*?)```", text(page), re.DOTALL)).splitlines()
    assert [line for line in quoted if line != "…" and not is_printed(line, done.stdout)] == [], done.stdout


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{name(target)}#{anchor}"


def test_the_source_names_only_pages_that_exist():
    sources = [path for folder in ("src", "qgis_plugin") for path in (ROOT / folder).rglob("*.py")]
    named = {page for path in sources for page in re.findall(r"docs/[\w/-]+\.md", text(path))}
    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []


@pytest.mark.parametrize(
    ("index", "folder"), [(ROOT / "README.md", ROOT / "docs"), (REFERENCE / "README.md", REFERENCE)], ids=name
)
def test_every_page_is_listed(index, folder):
    assert set(folder.glob("*.md")) - {index} - {target for target, _ in links(index)} == set()


def test_every_picture_is_shown():
    assert set(IMAGES.iterdir()) - {target for page in PAGES for target, _ in links(page)} == set()


def test_the_page_of_options_is_that_of_the_commands():
    from docs.make_options import PAGE, page

    assert text(PAGE) == page(), "run python docs/make_options.py"


def test_the_reference_names_every_public_name():
    api = text(REFERENCE / "python.md")
    assert [name for name in visada.__all__ if not re.search(rf"`(visada\.)?{name}\b", api)] == []
