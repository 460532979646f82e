import pytest

from acquisition.errors import InputError
from acquisition.text import read_text, read_toml


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_toml_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "rig.toml"
    path.write_bytes(f'[run]{newline}area = "10.8 cm²"{newline}'.encode(encoding))
    assert read_toml(path) == {"run": {"area": "10.8 cm²"}}


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("area = 10.8 cm2", "in quotes"),
        ("area = “10.8 cm2”", "typographic"),
        ('file = "C:\\Users\\x"', "single quotes"),
        ("factor = 1,5", "decimal point"),
        ("a = 2", "only once"),
        ("b\u00a0= 2", "no-break"),
    ],
)
def test_a_toml_mistake_names_its_line_and_remedy(tmp_path, line, remedy):
    path = tmp_path / "rig.toml"
    path.write_text(f"a = 1\n{line}\n", encoding="utf-8")
    with pytest.raises(InputError, match=f"(?s)rig.toml, line 2.*{remedy}"):
        read_toml(path)


def test_what_is_no_text_file_is_named_for_what_it_is(tmp_path):
    (tmp_path / "picture").write_bytes(bytes(range(256)) * 4)
    for name, cause in (("picture", "not a text file"), ("absent", "no such file"), ("", "folder")):
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)
