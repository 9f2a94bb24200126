"""Every public name's help is complete by itself, and its example runs."""

import doctest
import inspect

import matplotlib.pyplot as plt
import numpy as np
import pytest
from cases import PUBLIC

import boxlit


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_prints_what_it_shows(name):
    finder, runner = doctest.DocTestFinder(), doctest.DocTestRunner()
    for test in finder.find(PUBLIC[name], name, globs={"boxlit": boxlit, "np": np}):
        runner.run(test)
    plt.close("all")
    assert runner.tries > 0 and runner.failures == 0


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_every_parameter_is_described(name):
    text = inspect.getdoc(PUBLIC[name])
    section = text.split("Parameters\n----------\n")[1].split("\nReturns\n-------\n")[0]
    headings = [line.split(" : ")[0] for line in section.splitlines() if line[:1].strip()]
    described = {word.lstrip("\\*") for heading in headings for word in heading.split(", ")}
    assert described == set(inspect.signature(PUBLIC[name]).parameters)
