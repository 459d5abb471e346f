import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs/python.md"


def test_the_manuals_python_runs():
    blocks, names = re.findall(r"^```python\n(.*?)^```", PAGE.read_text(), re.S | re.M), {}
    assert len(blocks) >= 5
    for block in blocks:
        exec(compile(block, str(PAGE), "exec"), names)
