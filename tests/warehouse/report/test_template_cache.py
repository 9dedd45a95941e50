"""The compiled template is kept beside the package, which may be on a full or read-only disk."""

import errno
import os

import pytest
from jinja2.bccache import Bucket

from warehouse.report import page


def test_the_template_is_kept_for_the_next_process(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "_COMPILED", tmp_path)
    page._template.__wrapped__()

    monkeypatch.delattr(page.jinja2.Environment, "compile")
    assert page._template.__wrapped__().name == "page.html"


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_template_that_cannot_be_kept_is_still_used(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(page, "_COMPILED", tmp_path)
    monkeypatch.setattr(Bucket, "write_bytecode", refuse)

    assert page._template.__wrapped__().name == "page.html"
    assert not list(tmp_path.iterdir())
