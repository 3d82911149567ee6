import pytest

from harmoflow.formats.options import Options
from harmoflow.formats.reading import read_instance


@pytest.fixture
def parse(tmp_path):
    def parse(content, **options):
        path = tmp_path / "orders.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_instance(path, Options(**options))

    return parse
