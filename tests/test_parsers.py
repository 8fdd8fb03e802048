import pytest
from hypothesis import given
from hypothesis import strategies as st

from deghost import InputError, selfdoc
from deghost.files.header import assignment, assignments, decode, parse_number
from deghost.program.parameters import Par

KEYS = st.from_regex(r"[a-z][a-z0-9_]{0,6}", fullmatch=True)
PLAIN = st.text(
    st.characters(codec="utf-8", exclude_categories=("Cc", "Cf", "Z"), exclude_characters='"') | st.just(" "),
    max_size=20,
)
DOC = selfdoc.manual(selfdoc.mains()["sfpzsum"])


@given(
    st.dictionaries(KEYS, PLAIN),
    st.sampled_from(["\n", "\r\n", "\r", " ", "\t"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_what_is_written_reads_back(keys, separator, encoding):
    text = separator.join(assignment(key, value) for key, value in keys.items())
    assert dict(assignments(decode(text.encode(encoding)))) == keys


@given(st.text())
def test_any_text_stays_one_value(text):
    assert [key for key, _ in assignments(assignment("title", text + '" n1=5\nn2=7'))] == ["title"]


@given(st.binary(max_size=200))
def test_any_bytes_parse_to_pairs(raw):
    assert all(key and "\n" not in value for key, value in assignments(decode(raw)))


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("label1=Two way time unit1=ms", {"label1": "Two way time", "unit1": "ms"}),
        ("title=depth=15 test", {"title": "depth=15 test"}),
        ("n1 = 128  d1= 4 # n2=3", {"n1": "128", "d1": "4"}),
        ("in='my data/a=b.rsf@' n1=2", {"in": "my data/a=b.rsf@", "n1": "2"}),
        ("unit2= n2=3", {"unit2": "", "n2": "3"}),
    ],
)
def test_hand_typed_lines(line, expected):
    assert dict(assignments(line)) == expected


@given(st.floats(0, 1000), st.sampled_from(["{!r}", "{:e}", "'{!r}'", "+{!r}"]))
def test_numbers_read_back(value, form):
    assert Par(DOC, [f"depth={form.format(value)}"]).float("depth") == pytest.approx(value, rel=1e-6)


@given(st.integers(0, 99), st.sampled_from(["m", ",5", " m", "_0", "e", ".5.", "ft"]))
def test_a_number_is_never_cut_short(value, tail):
    with pytest.raises(InputError, match=f"depth={value}{tail} is not a number"):
        Par(DOC, [f"depth={value}{tail}"]).float("depth")


@pytest.mark.parametrize("text", ["nan", "inf", "1e999", "", "0x10"])
def test_what_is_no_number(text):
    assert parse_number(text) is None


@pytest.mark.parametrize(("words", "truth"), [("y yes Y true True 1", True), ("n no false 0", False)])
def test_yes_and_no(words, truth):
    assert {Par(DOC, [f"vzup={word}"]).bool("vzup") for word in words.split()} == {truth}


def test_par_files_and_later_values(tmp_path):
    (tmp_path / "my.par").write_bytes(b"\xef\xbb\xbfdepth=7 # the log's\r\nvel=1490\r\n")
    par = Par(DOC, ["depth=1", f"par={tmp_path / 'my.par'}", "vel=1480"])
    assert (par.float("depth"), par.float("vel")) == (7, 1480)


def test_an_unknown_parameter_gets_the_nearest_name(capsys):
    Par(DOC, ["dpeth=15"])
    assert capsys.readouterr().err == "sfpzsum: ignoring unknown parameter dpeth=; did you mean depth=?\n"
