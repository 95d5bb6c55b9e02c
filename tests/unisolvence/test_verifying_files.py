"""`verify` reads a file as the command does."""

import json
from pathlib import Path

import pytest

import histosym as hs
from histosym.cli.main import main

FROZEN = Path(__file__).with_name("certificates") / "witness.json"
TEXT = FROZEN.read_text()


@pytest.mark.parametrize("kind", [str, Path])
def test_a_path_gives_the_result_of_its_content(kind):
    result = hs.verify(kind(FROZEN))
    assert result.valid and result == hs.verify(json.loads(TEXT))


def test_a_file_with_a_false_claim_fails(tmp_path):
    (path := tmp_path / "changed.json").write_text(json.dumps(json.loads(TEXT) | {"verdict": "unisolvent"}))
    assert not hs.verify(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "there is no such file"),
        ("", "the file is empty"),
        ('{"format": ', "not valid JSON"),
        ('{"a": 1, "a": 2}', "the key 'a' is given twice"),
        ("[]", "this is not a certificate"),
        (json.dumps(str(FROZEN)), "this is not a certificate"),  # a file cannot send the reader on to another
    ],
)
def test_a_bad_file_gets_the_error_of_the_command(tmp_path, capsys, content, cause):
    path = tmp_path / "proof.json"
    if content is not None:
        path.write_text(content)
    with pytest.raises(hs.InputError, match=cause) as caught:
        hs.verify(path)
    assert str(caught.value).count(str(path)) == 1
    assert main(["verify", str(path)]) == 2
    assert str(caught.value) in capsys.readouterr().err


def test_json_text_is_not_taken_for_a_name(tmp_path, monkeypatch):
    with pytest.raises(hs.InputError, match=r"^this is JSON text.*json\.loads\(text\)$"):
        hs.verify(TEXT)
    monkeypatch.chdir(tmp_path)
    Path("{draft}.json").write_text(TEXT)
    assert hs.verify("{draft}.json")
