import pandas as pd
import pytest


@pytest.fixture
def write(tmp_path):
    """Return a function that saves bytes, text or a frame as a file, and returns its path."""

    def write(content, name="file.csv"):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv()
        if isinstance(content, str):
            content = content.encode()
        path = tmp_path / name
        path.write_bytes(content)
        return path

    return write
