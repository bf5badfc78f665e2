import pytest

from owlnest.errors import SizeLimitError, TimeLimitError
from owlnest.evaluation.query import prepare
from owlnest.graph.vocabulary import XSD
from owlnest.limits import Budget, Limits
from tests.evaluation.answers import PREFIXES, rows, snapshot_of

LONG = 1200
DEEP = Limits().max_nesting - 2


@pytest.fixture(scope="module")
def loop():
    return snapshot_of(":a :p :a .")


@pytest.mark.parametrize("reasoning", ["none", "certain"])
class TestEdgeCases:
    def test_an_empty_path_from_a_constant_that_is_not_in_the_data_gives_it(self, loop, reasoning):
        assert rows(loop, "SELECT ?x { :absent :p* ?x }", reasoning) == ["absent"]
        assert rows(loop, "SELECT ?x { ?x :q? 7 }", reasoning) == ["7"]
        assert rows(loop, "SELECT ?y { VALUES ?x { :absent } ?x :p* ?y }", reasoning) == []

    def test_a_negated_set_excludes_each_property_in_its_own_direction(self, reasoning):
        snapshot = snapshot_of(":a :p :b ; :q :c . :d :p :a . :e :q :a .")
        assert sorted(rows(snapshot, "SELECT ?x { :a !(:p|^:q) ?x }", reasoning)) == ["c", "d"]

    def test_a_list_of_five_thousand_items_is_walked(self, reasoning):
        snapshot = snapshot_of(f":a :items ({' '.join(map(str, range(5000)))}) .")
        found = rows(snapshot, "SELECT ?item { :a :items/rdf:rest*/rdf:first ?item }", reasoning)
        assert sorted(map(int, found)) == list(range(5000))

    def test_false_and_zero_and_a_string_and_its_number_are_different_terms(self, reasoning):
        snapshot = snapshot_of(':a :p false . :b :p 0 . :c :p "1" . :d :p 1 .')
        for term, subject in [("false", "a"), ("0", "b"), ('"1"', "c"), ("1", "d")]:
            assert rows(snapshot, f"SELECT ?x {{ ?x :p {term} }}", reasoning) == [subject]
        assert len(snapshot.query("SELECT DISTINCT ?value { [] :p ?value }", reasoning)) == 4

    @pytest.mark.parametrize(("lexical", "datatype"), [("+007", "integer"), ("1.50", "decimal"), ("1", "boolean")])
    def test_a_literal_comes_back_as_it_was_written(self, lexical, datatype, reasoning):
        snapshot = snapshot_of(f':a :p "{lexical}"^^xsd:{datatype} .')
        result = snapshot.query("SELECT ?copy { :a :p ?value BIND (?value AS ?copy) } ORDER BY ?copy", reasoning)
        assert f'<literal datatype="{XSD.base}{datatype}">{lexical}</literal>' in result.serialize("xml").decode()


@pytest.mark.parametrize(
    ("where", "count"),
    [
        pytest.param(" UNION ".join(["{ ?x :p ?y }"] * LONG), LONG, id="union"),
        pytest.param("?x :p ?y " + " ".join(f"OPTIONAL {{ ?x :p ?y{n} }}" for n in range(LONG)), 1, id="optional"),
        pytest.param("?x :p ?y " + "MINUS { ?x :q ?z } " * LONG, 1, id="minus"),
        pytest.param("?x :p ?y " + "FILTER (?x != :b) " * LONG, 1, id="filter"),
        pytest.param("?x :p ?y " + " ".join(f"BIND (?x AS ?x{n})" for n in range(LONG)), 1, id="bind"),
        pytest.param(f"?x :p ?y FILTER ({' || '.join(f'?x = :n{n}' for n in range(LONG))} || ?x = :a)", 1, id="or"),
        pytest.param(f"?x :p ?y FILTER ({' + '.join(['1'] * LONG)} = {LONG})", 1, id="sum"),
        pytest.param(f"{{ SELECT (SUM({'1 -' * LONG} 1) AS ?x) {{}} }}", 1, id="aggregate"),
        pytest.param(f"?x {'/'.join([':p'] * LONG)} ?y", 1, id="path"),
        pytest.param(f"VALUES ?x {{ {':a :b ' * 5000} }} ?x :p ?y", 5000, id="values"),
    ],
)
def test_long_flat_chains_need_no_deep_recursion(loop, where, count):
    assert len(loop.query(f"SELECT ?x {{ {where} }}")) == count


@pytest.mark.parametrize(
    "where",
    [
        pytest.param("{ " * DEEP + "?x :p ?y" + " }" * DEEP, id="braces"),
        pytest.param("?x :p ?y OPTIONAL { " * DEEP + "}" * DEEP, id="optional"),
        pytest.param("?x :p ?y FILTER EXISTS { " * DEEP + "}" * DEEP, id="exists"),
        pytest.param("{ ?x :q ?y } UNION { " * DEEP + "?x :p ?y" + " }" * DEEP, id="union"),
        pytest.param("SELECT DISTINCT ?x { " * DEEP + "?x :p ?y" + " } LIMIT 1" * DEEP, id="subquery"),
        pytest.param("?x :p " + "[ :p " * DEEP + "?y" + " ]" * DEEP, id="blank nodes"),
        pytest.param("?x " + ":p/[ " * DEEP + ":p" + " ]" * DEEP + " ?y", id="tests"),
        pytest.param("?x :p ?y FILTER " + "(0 + 1 * ABS" * DEEP + "(1)" + ")" * DEEP, id="expression"),
    ],
)
def test_nesting_up_to_the_limit_is_evaluated(loop, where):
    assert rows(loop, f"SELECT ?x {{ {where} }}") == ["a"]


def test_nesting_beyond_the_stack_is_a_size_error_however_high_the_limit():
    with pytest.raises(SizeLimitError, match="nested too deeply"):
        prepare("ASK " + "{" * 5000 + "}" * 5000, {}, Budget(Limits(max_nesting=10_000)))


def test_a_product_that_is_too_large_is_refused_before_it_is_made(loop):
    tables = " ".join(f"VALUES ?v{n} {{ {' '.join(map(str, range(1000)))} }}" for n in range(4))
    with pytest.raises(SizeLimitError, match="max_memory_mb"):
        loop.query(f"SELECT * {{ {tables} }}", budget=Budget(Limits(max_memory_mb=64)))


@pytest.mark.parametrize(
    ("query", "item"),
    [
        ("SELECT ?x { $rows } ORDER BY $items", "?v#"),
        ("SELECT (COUNT(*) AS ?n) { $rows } GROUP BY $items", "?v#"),
        ("SELECT ?x { $rows } GROUP BY ?x HAVING (0 $items)", "+ COUNT(?v#)"),
        ("SELECT ?x { $rows FILTER (?x $items) }", "+ ?v#"),
    ],
)
def test_the_columns_of_keys_aggregates_and_operands_count_against_the_memory_limit(loop, query, item):
    items = " ".join(item.replace("#", str(n)) for n in range(300))
    query = query.replace("$items", items).replace("$rows", f"VALUES ?x {{ {' '.join(map(str, range(1000)))} }}")
    with pytest.raises(SizeLimitError, match="max_memory_mb"):
        loop.query(query, budget=Budget(Limits(max_memory_mb=1)))


def test_a_cancelled_query_stops(loop):
    budget = Budget()
    budget.cancel()
    with pytest.raises(TimeLimitError):
        loop.query("SELECT * { VALUES ?x { 1 } VALUES ?y { 2 } }", budget=budget)


def test_a_plan_tells_the_patterns_that_reasoning_bears_on():
    plan = prepare("ASK { ?x :p ?y GRAPH ?g { ?x :q ?y } FILTER EXISTS { ?x :r ?z } }", PREFIXES, Budget())
    assert len(plan.patterns) == 3
    assert plan.reasoned_patterns == (plan.patterns[0], plan.patterns[2])
