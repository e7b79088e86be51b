import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tallpole import Depot, stock
from tallpole.reports.formats import to_json

TEXT = st.lists(st.sampled_from([", ", "], [", "}, {", '"', "%s", "%", "\n", "\\", "é", "a"]), max_size=3).map("".join)
PLAIN = TEXT | st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False)
CELLS = st.sampled_from([PLAIN, st.lists(TEXT, max_size=3), st.lists(st.lists(PLAIN, max_size=2), max_size=2)])


@settings(max_examples=60)
@given(st.lists(st.dictionaries(TEXT, CELLS, max_size=3), min_size=1, max_size=2), st.data())
def test_each_row_of_a_table_is_one_line_of_plain_json(kinds, data):
    rows = [data.draw(st.fixed_dictionaries(kind)) for kind in kinds for _ in range(3)]
    lines = ",\n".join(f"    {json.dumps(row)}" for row in rows)
    assert to_json({"n": 1, "rows": rows}) == f'{{\n  "n": 1,\n  "rows": [\n{lines}\n  ]\n}}'


def test_a_long_table_inside_another_is_whole():
    content = {"results": [{"plan": [{"stock": n, "used_on": ["W"] * (n % 3)} for n in range(2500)], "none": []}]}
    text = to_json(content)
    assert (json.loads(text), text.count("\n")) == (content, 2508)


def test_what_is_not_a_number_is_refused():
    with pytest.raises(ValueError, match="not JSON compliant"):
        to_json({"rows": [{"wait_days": math.nan}]})


@pytest.mark.parametrize("assume", ["U", "store"])
def test_a_plan_prints_from_its_columns_as_from_its_records(assume):
    result = stock.solve("example:radar", budget=20_000, method="greedy", assume=assume)
    assert to_json(result._json_content()) == to_json(result.to_dict())


@pytest.mark.filterwarnings("ignore::tallpole.InputWarning")
def test_a_plan_with_no_parts_is_an_empty_list():
    result = stock.evaluate(Depot.from_tables(parts=[{"part": "W", "parent": None, "price": 1, "rate": 1, "rf": None}]))
    assert '"plan": [],' in to_json(result._json_content())
