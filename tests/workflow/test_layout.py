"""A paper stands alone, and the rules keep Snakemake's conventions."""

import re

import nbformat
import pytest

pytestmark = pytest.mark.workflow

TOY = {
    "workflow/papers/toy/config.yaml": "toy: {size: 3}",
    "workflow/papers/toy/schema.yaml": """
properties:
  toy: {type: object, additionalProperties: false, properties: {size: {$ref: "#/$defs/count"}}}
""",
    "workflow/papers/toy/rules.smk": """
rule toy_squares:
    input:
        notebook=NOTEBOOKS / "toy_squares.ipynb",
        code=imported_by(NOTEBOOKS / "toy_squares.ipynb"),
    output:
        RESULTS / "toy/squares.csv",
        RESULTS / "toy/squares.json",
        notebook=RESULTS / "notebooks/toy_squares.ipynb",
    log:
        messages=LOGS / "toy_squares.log",
        notebook=LOGS / "toy_squares.ipynb",
    params:
        parameters=dict(size=config["toy"]["size"], results=RESULTS),
    script:
        "../../scripts/run_notebook.py"

CHAPTERS["toy"] = Chapter(results=rules.toy_squares.output, package="convexlab.experiments.toy")
""",
    "data/published/toy.csv": "table,row,column,value\n1,k=1,square,1\n1,k=2,square,5",
    "src/convexlab/experiments/toy/__init__.py": """
from convexlab.pipeline.results import ResultTable
SQUARES = ResultTable("toy/squares", "Squares", k="a number", square="its square")
""",
    "src/convexlab/experiments/toy/comparison.py": """
from convexlab.report.verdicts import exact
def compare(run):
    return {(1, f"k={k}", "square"): exact(square) for k, square in run["squares"].values}
""",
    "src/convexlab/experiments/toy/exhibits.py": """
from convexlab.experiments.toy.comparison import compare
from convexlab.report.tables import compared_table
EXHIBITS = {"table-1": lambda run: compared_table(run.compared(compare))}
""",
    "src/convexlab/experiments/toy/claims.py": """
from convexlab.report.claims import claim, held_if
@claim("Squares grow", source="Table 1", rule="One exceeds 1.", fixed="before", see="table-1")
def grow(run):
    return held_if(run["squares"]["square"].max() > 1, "")
CLAIMS = [grow]
""",
    "src/convexlab/experiments/toy/facts.py": """
def facts(run):
    return {"count": len(run["squares"])}
def headlines(run):
    return {}
""",
    "src/convexlab/experiments/toy/chapter.html": """
{% from "parts.html" import opening, table with context %}
{% set title, finding = "A toy paper", "They grow." %}
{% call opening(finding) %}{% endcall %}
{% call table("table-1", "toy_squares") %}{{ count }} squares{% endcall %}
""",
}
TOY_PARAMETERS = "size = results = None"
TOY_EXPERIMENT = """
import pandas as pd
from convexlab.experiments.toy import SQUARES
SQUARES.save(pd.DataFrame([{"k": k, "square": k * k} for k in range(size)]), results)
"""


def add_toy_paper(folder):
    for name, text in TOY.items():
        (folder / name).parent.mkdir(exist_ok=True)
        with (folder / name).open("x") as new:
            new.write(text + "\n")

    notebook = nbformat.read(folder / "notebooks/speed.ipynb", 4)
    notebook.cells = [
        nbformat.v4.new_code_cell(TOY_PARAMETERS, metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell(TOY_EXPERIMENT),
    ]
    nbformat.write(notebook, folder / "notebooks/toy_squares.ipynb")

    snakefile = folder / "Snakefile"
    last = 'include: "workflow/rules/report.smk"'
    toy_and_last = f'include: "workflow/papers/toy/rules.smk"\n{last}'
    snakefile.write_text(snakefile.read_text().replace(last, toy_and_last))


def test_a_new_paper_edits_one_shared_file(checkout):
    add_toy_paper(checkout.folder)
    assert checkout.planned() == {"toy_squares", "compare", "chapter", "report"}
    checkout.run()

    html = (checkout.reports / "index.html").read_text()
    assert all(text in html for text in ("A toy paper", "Squares grow", "3 squares"))
    comparison = (checkout.results / "comparison.csv").read_text()
    verdicts = re.findall(r"^toy,.*?,(\w*consistent),", comparison, re.M)
    assert verdicts == ["consistent", "inconsistent"]

    _, output = checkout.attempt("--config", "toy={size: 0}")
    assert "toy.size: 0 is less than" in output


def test_one_paper_builds_alone_as_a_page_that_opens(checkout, browser):
    forced = checkout.planned("barzilai_borwein", "--forceall")
    shared_rules = {name for name in forced if not name.startswith("barzilai_borwein")}
    assert shared_rules == {"chapter", "chapter_page", "fetch_data"}
    output = checkout.run("barzilai_borwein")
    assert "The report is runs/quick/reports/barzilai_borwein.html" in output

    page = browser.new_page()
    page.goto((checkout.reports / "barzilai_borwein.html").as_uri())
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth > 0).length") == 6
    links = page.eval_on_selector_all("a", "all => all.map(a => a.getAttribute('href'))")
    for link in links:
        if link.startswith("#"):
            assert page.locator(link).count() == 1, link
        else:
            assert link.startswith("barzilai_borwein/")
            assert (checkout.reports / link).exists()


def test_snakemakes_own_report_holds_the_tables_and_figures(checkout):
    checkout.run("--report", "snakemake.html")
    html = (checkout.folder / "snakemake.html").read_text()
    assert all(name in html for name in ("which-rule.svg", "table-2.csv", "comparison.csv"))


def test_the_linter_misses_only_a_conda_environment(checkout):
    """Jobs run in the environment that runs Snakemake, on purpose."""
    _, output = checkout.attempt("--lint")
    lints = set(re.findall(r"^ +\* (.*):$", output, re.M))
    assert lints == {"Specify a conda environment or container for each rule."}
