"""The Lehigh University Benchmark's queries give its reference answers."""

import pytest

from owlnest import KnowledgeBase
from tests.shared import shared_path

LUBM = shared_path("data/lubm")
QUERIES = {path.stem: path.read_text() for path in sorted((LUBM / "queries").glob("*.rq"))}
UB = "PREFIX ub: <http://swat.cse.lehigh.edu/onto/univ-bench.owl#> "


@pytest.fixture(scope="module")
def lubm1():
    return KnowledgeBase.load(LUBM / "univ-bench.owl", LUBM / "lubm1.nt.gz")


@pytest.mark.parametrize("name", QUERIES)
def test_one_university_gives_the_reference_rows(lubm1, name):
    header, *lines = (LUBM / "answers" / f"{name}.tsv").read_text().splitlines() or [""]
    result = lubm1.query(QUERIES[name])
    assert sorted("\t".join(row[column] for column in header.split()) for row in result) == sorted(lines)
    assert result.complete


def test_ten_universities_give_the_reference_counts():
    lubm10 = KnowledgeBase.load(LUBM / "univ-bench.owl", LUBM / "lubm10.nt.gz")
    counts = [len(lubm10.query(query)) for query in QUERIES.values()]
    assert counts == [4, 28, 6, 34, 719, 99566, 67, 7790, 2540, 4, 224, 15, 33, 75547]


def test_every_research_assistant_works_for_a_group_that_the_data_does_not_name(lubm1):
    query = UB + "SELECT DISTINCT ?x { ?x ub:worksFor/[a ub:ResearchGroup] ?g }"
    assistants = set(lubm1.query(UB + "SELECT ?x { ?x a ub:ResearchAssistant }", "none"))
    assert len(assistants) == 547
    assert set(lubm1.query(query)) == assistants
    assert not len(lubm1.query(query, "named"))
