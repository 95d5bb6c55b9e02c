import pytest

from histosym.errors import InputError
from histosym.io import read


@pytest.fixture
def reading(tmp_path):
    """Read text or bytes as a file."""

    def run(content, name="table.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)

    return run


@pytest.fixture
def refusal(reading):
    """The message with which a file is refused, after the file's name, which it must start with."""

    def run(content, name="table.csv", **options):
        with pytest.raises(InputError) as caught:
            reading(content, name, **options)
        _, found, message = str(caught.value).partition(f"{name}: ")
        assert found
        assert message.isprintable()
        return message

    return run


@pytest.fixture
def shown(reading):
    """The lines under the message with which a file is refused."""

    def run(content, **options):
        with pytest.raises(InputError) as caught:
            reading(content, **options)
        assert all(line.isprintable() for line in caught.value.__notes__)
        return caught.value.__notes__

    return run
