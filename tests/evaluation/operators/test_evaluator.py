import pytest

from tests.evaluation.answers import rows, snapshot_of


@pytest.fixture(scope="module")
def shop():
    return snapshot_of(":a :price 5 ; :tag :new, :red . :b :price 5 ; :tag :red . :c :price 9 .")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT (SUM(?price) AS ?sum) { ?item :price ?price }", ["19"]),
        ("SELECT (SUM(DISTINCT ?price) AS ?sum) (MAX(?price) AS ?most) { [] :price ?price }", ["14 9"]),
        ("SELECT (COUNT(DISTINCT *) AS ?n) { ?item :tag [] }", ["2"]),
        ("SELECT (COUNT(*) AS ?n) { ?item :weight ?weight }", ["0"]),
        ("SELECT ?item (COUNT(*) AS ?n) { ?item :weight ?weight } GROUP BY ?item", []),
        ("SELECT (SUM(IF(EXISTS { ?item :tag :red }, 1, 0)) AS ?n) { ?item :price [] }", ["2"]),
        ("SELECT ?item { ?item :price ?price } GROUP BY ?item HAVING (?price > 5)", ["c"]),
        ("SELECT ?item { ?item :price [] } ORDER BY (EXISTS { ?item :tag [] }) DESC(?item)", ["c", "b", "a"]),
        ("SELECT DISTINCT ?price { [] :price ?price } ORDER BY ?price LIMIT 2", ["5", "9"]),
        ("SELECT ?item { ?item :price 9 } LIMIT 99999999999999999999999 OFFSET 0", ["c"]),
    ],
)
def test_aggregates_and_modifiers(shop, query, expected):
    assert rows(shop, query) == expected


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("NOT EXISTS { ?other :price ?more FILTER (?more > ?price) }", "c"),
        ("EXISTS { { ?other :price ?more FILTER (?more > ?price) } UNION { ?item :tag :blue } }", "ab"),
        ("EXISTS { :a :tag ?tag FILTER NOT EXISTS { ?item :tag ?tag } }", "bc"),
        ("EXISTS { :a :tag ?tag OPTIONAL { ?item :tag ?tag, ?has } FILTER (!BOUND(?has)) }", "bc"),
        ("EXISTS { ?other :price ?more MINUS { ?other :price ?less FILTER (?less <= ?price) } }", "ab"),
        ("EXISTS { SELECT ?item { ?item :tag ?tag } OFFSET 1 }", "a"),
        ("EXISTS { SELECT ?item { ?item :tag ?tag } GROUP BY ?item HAVING (COUNT(*) = 1) }", "b"),
        ("EXISTS { SELECT ?tag { ?item :tag ?tag } }", "abc"),
        ("EXISTS { BIND (9 AS ?price) }", "c"),
        ("EXISTS { ?item :price [] MINUS { ?item :tag [] } }", "c"),
    ],
)
def test_exists_sees_the_values_of_its_row(shop, condition, expected):
    assert sorted(rows(shop, f"SELECT ?item {{ ?item :price ?price FILTER {condition} }}")) == list(expected)


def test_a_filter_in_braces_sees_nothing_outside_them(shop):
    assert rows(shop, "SELECT ?item { ?item :price ?price { ?item :tag :new FILTER (BOUND(?price)) } }") == []
    assert rows(shop, "SELECT ?item { ?item :price ?price { ?item :tag :new FILTER (!BOUND(?price)) } }") == ["a"]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT DISTINCT ?id { ?item :price 5 BIND (UUID() AS ?id) }",
        "SELECT DISTINCT (BNODE() AS ?id) { [] :price 5 }",
        "SELECT DISTINCT ?id { ?item :tag :new { BIND (1 AS ?one) } ?item :tag [] BIND (STRUUID() AS ?id) }",
        "CONSTRUCT { [] :price 5 } { [] :price 5 }",
    ],
)
def test_equal_rows_are_kept_where_each_makes_something_new(shop, query):
    assert len(shop.query(query)) == 2


def test_a_new_value_is_made_before_the_joins_that_follow_it(shop):
    assert len(shop.query("SELECT DISTINCT ?id { ?item :tag :new BIND (UUID() AS ?id) ?item :tag ?tag }")) == 1
