"""Every public name explains its arguments and its result, and every example runs."""

import doctest
import importlib
import inspect
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString

import convexlab
from release.surface import PACKAGES

SOURCE = Path(convexlab.__file__).parent
MODULES = {package: importlib.import_module(f"convexlab.{package}") for package in PACKAGES}
PUBLIC = {
    f"{package}.{name}": getattr(module, name)
    for package, module in MODULES.items()
    for name in module.__all__
}
METHODS = {
    f"{owner}.{name}": method
    for owner, public in PUBLIC.items()
    for name, method in inspect.getmembers(public, inspect.isfunction)
    if not name.startswith("_") and method.__module__.startswith("convexlab")
}
EXPLAINED = PUBLIC | METHODS
WITH_EXAMPLES = [
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(SOURCE.rglob("*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]


def sections(public):
    return NumpyDocString(inspect.getdoc(public) or "")


def unexplained_arguments(public):
    entries = [entry for entry in sections(public)["Parameters"] if entry.desc]
    explained = {name.strip(" *\\") for entry in entries for name in entry.name.split(",")}
    return set(inspect.signature(public).parameters) - explained - {"self"}


def test_an_argument_without_a_description_is_found():
    def function(a, b, c, d):
        """Do nothing.

        Parameters
        ----------
        a, b : int
            Explained.
        c : int
        """

    assert unexplained_arguments(function) == {"c", "d"}


@pytest.mark.parametrize("name", EXPLAINED)
def test_each_argument_and_the_result_are_explained(name):
    public = EXPLAINED[name]
    assert any(sections(public)["Summary"])
    assert unexplained_arguments(public) == set()
    if inspect.isfunction(public) and inspect.signature(public).return_annotation is not None:
        results = sections(public)["Returns"]
        assert results
        assert all(result.desc for result in results)


@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_name_has_an_example(name):
    assert ">>>" in "".join(NumpyDocString(inspect.cleandoc(PUBLIC[name].__doc__))["Examples"])


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_print_what_they_show(module):
    # Without the module's own names, an example must import what it uses, as its reader must.
    failed, attempted = doctest.testmod(importlib.import_module(module), globs={})
    assert attempted > 0
    assert failed == 0
