"""The native engine on the W3C's OWL 2 consistency and inconsistency tests."""

import pytest

from owlnest.snapshot import Snapshot
from tests.owl.w3c import w3c_cases
from tests.shared import ROOT

GROUPS = {"EL": "OWL 2 EL", "QL": "OWL 2 QL", "RL": "OWL 2 RL", "DL": "OWL 2 DL", None: "All"}


@pytest.fixture(scope="module")
def reports():
    return {case: Snapshot(case.dataset()).report for case in w3c_cases()}


def test_no_wrong_verdict_is_called_complete(reports):
    assert [case.name for case, said in reports.items() if said.complete and said.consistent != case.consistent] == []


@pytest.mark.parametrize("group", GROUPS)
def test_the_manual_gives_how_many_are_decided(reports, group):
    decided = [report.complete for case, report in reports.items() if group in (None, *case.groups)]
    row = f"| {GROUPS[group]} | {len(decided)} | {sum(decided)} |"
    assert row in (ROOT / "docs" / "owl.md").read_text(encoding="utf-8").splitlines()
