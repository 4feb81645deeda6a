import os

import pytest

from stem_native import StemError
from stem_native._writing.guard import Kind, check_replaceable
from systems import posix

POEM = Kind("a poem", lambda head: head.startswith(b"O "))


def test_only_what_is_new_empty_or_of_the_same_kind_may_be_replaced(tmp_path):
    (tmp_path / "empty").touch()
    (tmp_path / "ode").write_text("O wind")
    (tmp_path / "bill").write_text("3 eggs")
    for name in ("new", "empty", "ode", os.devnull):
        check_replaceable(str(tmp_path / name), POEM)
    with pytest.raises(StemError, match="bill: it is not a poem, so it was left alone"):
        check_replaceable(str(tmp_path / "bill"), POEM)


@posix
def test_a_link_is_judged_by_what_it_leads_to(tmp_path):
    (tmp_path / "bill").write_text("3 eggs")
    (tmp_path / "ode").symlink_to("bill")
    with pytest.raises(StemError, match="not a poem"):
        check_replaceable(str(tmp_path / "ode"), POEM)


@pytest.mark.parametrize(
    ("name", "cause"), [(".", "it is a folder"), ("no/ode", "no such folder"), ("a\0b", "null")]
)
def test_what_cannot_be_written_is_known_at_once(name, cause, tmp_path):
    with pytest.raises(StemError, match=f"cannot write: .*{cause}"):
        check_replaceable(str(tmp_path / name), POEM)
