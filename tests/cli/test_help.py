"""The help of each command lists every option once, in short groups."""

import re

import click
import pytest

from tests.support import run
from xrefgen.cli import main


def flags_by_group(command):
    sections = [section.partition(":\n") for section in run(command, "--help").stdout.split("\n\n")]
    return {
        title: re.findall(r"^  (?:-\w, )?(--[\w-]+)", rows, re.MULTILINE)
        for title, _, rows in sections
        if rows.startswith("  -")
    }


@pytest.mark.parametrize("name", main.commands)
def test_each_option_is_listed_once_in_a_short_group(name):
    groups = flags_by_group(name).values()
    parameters = main.get_command(click.Context(main), name).params
    options = [each for each in parameters if isinstance(each, click.Option) and not each.hidden]
    expected = ["--help", *(option.opts[-1] for option in options)]
    assert sorted(flag for group in groups for flag in group) == sorted(expected)
    assert max(map(len, groups)) <= 10


def test_related_options_are_together():
    groups = flags_by_group("index")
    assert next(iter(groups)) == "Output"
    assert groups["Printing"] == ["--paper", "--columns", "--volume-pages", "--font", "--font-path"]


def test_the_list_of_commands_cuts_no_description_short():
    assert "..." not in run("--help").stdout.partition("Commands:")[2]
