import pytest

from benchmarks.nights import nights_table


@pytest.mark.long
def test_the_table_of_nights_has_a_row_for_each_size():
    table = nights_table(sizes=(20, 50), workers=10, seconds=0.2)
    assert [(row[0], row[1].split()[-1]) for row in table.rows] == [("20", "10"), ("50", "10")]
    assert {len(row) for row in table.rows} == {len(table.names)}
