"""Rules of the layout that the linters do not check."""

import re
from collections import Counter

from tests.paths import LAYERS, ROOT


def test_no_two_classes_share_a_name():
    sources = [path.read_text(encoding="utf-8") for layer in LAYERS for path in (ROOT / layer).rglob("*.py")]
    names = Counter(name for source in sources for name in re.findall(r"(?m)^class (\w+)", source))
    assert names["Depot"] == 1
    assert [name for name, count in names.items() if count > 1] == []
