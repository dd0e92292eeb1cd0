"""Run the example in a docstring. Those that need a machine are run where one is compiled already."""

import doctest

import jaxbearing as jb

OF_MACHINES = (jb.modes, jb.campbell, jb.orbit)


def run_example(thing, **names):
    report = []
    test = doctest.DocTestParser().get_doctest(thing.__doc__, {"jb": jb} | names, "help", None, 0)
    failed, tried = doctest.DocTestRunner().run(test, out=report.append)
    assert tried and not failed, "".join(report)
