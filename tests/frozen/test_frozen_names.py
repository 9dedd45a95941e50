"""Users' scripts, dashboards and studies rest on the names listed here. A release may only add."""

import re
from functools import cache

import pytest

from tests.frozen.names import TODAY, frozen, parameters_of, public_objects
from tests.support.manual import text_of


@cache
def today(kind):
    return TODAY[kind]()


def lacking(lists, wanted):
    return [
        f"{owner} {name}"
        for owner, names in wanted.items()
        for name in ["", *names]
        if owner not in lists or (name and name not in lists[owner])
    ]


@pytest.mark.parametrize("kind", TODAY)
def test_no_frozen_name_is_gone(kind):
    # A parameter that was required may gain a default.
    taken = {
        owner: [*names, *(name.removesuffix("=") for name in names)]
        for owner, names in today(kind).items()
    }
    assert not lacking(taken, frozen(kind)), "keep the old name working beside the new"


@pytest.mark.parametrize("kind", TODAY)
def test_every_public_name_is_frozen(kind):
    assert not lacking(frozen(kind), today(kind)), "run `python -m tests.frozen.names`"


def test_old_calls_still_bind():
    """Positions hold, and a parameter that is added has a default."""
    lists = frozen("python")
    for owner, public in public_objects().items():
        listed, now = lists.get(owner), today("python")[owner]
        if listed is None:
            continue
        positions = sum(one.kind is not one.KEYWORD_ONLY for one in parameters_of(public))
        shared = min(positions, len(listed))
        assert now[:shared] == listed[:shared], owner
        assert all(one.endswith("=") for one in set(now) - set(listed)), owner


def test_the_notebook_imports_only_public_names():
    imports = re.findall(r"^from (analytics\S*) import (.+)$", text_of("docs/notebook.md"), re.M)
    used = {f"{package}.{name}" for package, names in imports for name in names.split(", ")}
    assert used
    assert used <= today("python").keys()
