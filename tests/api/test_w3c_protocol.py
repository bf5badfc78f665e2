"""The W3C's tests of the SPARQL 1.1 Protocol, run from their manifest."""

import io

import pytest
import rdflib
from rdflib import RDFS, Namespace
from rdflib.query import Result

from tests.api.samples import api_client
from tests.shared import shared_path

MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
UT = Namespace("http://www.w3.org/2009/sparql/tests/test-update#")
HT = Namespace("http://www.w3.org/2011/http#")
CNT = Namespace("http://www.w3.org/2011/content#")

MANIFEST = rdflib.Graph().parse(shared_path("data/w3c-sparql/sparql11/protocol/manifest.ttl"))
ENTRIES = list(MANIFEST.items(next(MANIFEST.objects(None, MF.entries))))


def listed(subject, predicate):
    head = MANIFEST.value(subject, predicate)
    return list(MANIFEST.items(head)) if head else []


def graphs_as_trig(entry):
    return "".join(
        f"<{MANIFEST.value(data, RDFS.label)}> "
        f"{{ {rdflib.Graph().parse(MANIFEST.value(data, UT.graph)).serialize(format='nt')} }}"
        for data in MANIFEST.objects(entry, UT.graphData)
    )


def send(http, request):
    body = MANIFEST.value(request, HT.body)
    return http.request(
        str(MANIFEST.value(request, HT.methodName)),
        MANIFEST.value(request, HT.absolutePath).replace("/sparql/", "/sparql", 1),
        content=body and MANIFEST.value(body, CNT.chars).encode(MANIFEST.value(body, CNT.characterEncoding)),
        headers={
            str(MANIFEST.value(header, HT.fieldName)): str(MANIFEST.value(header, HT.fieldValue))
            for header in listed(request, HT.headers)
        },
    )


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.fragment)
def test_the_protocol_behaves_as_the_manifest_expects(entry):
    requests = listed(MANIFEST.value(entry, MF.action), HT.requests)
    assert requests
    with api_client() as http:
        loaded = http.put("/kbs/default", content=graphs_as_trig(entry), headers={"Content-Type": "application/trig"})
        assert loaded.status_code == 201
        for request in requests:
            response, expected = send(http, request), MANIFEST.value(request, HT.resp)
            statuses = {status.fragment for status in MANIFEST.objects(expected, MF.expectedStatus)}
            assert f"StatusCode{response.status_code // 100}xx" in statuses, response.text
            if expected_format := MANIFEST.value(expected, MF.expectedFormat):
                media_type = response.headers["content-type"].split(";")[0]
                result = Result.parse(io.BytesIO(response.content), content_type=media_type)
                assert result.type == {"boolean": "ASK", "tabular": "SELECT", "RDF": "CONSTRUCT"}[str(expected_format)]
            if (verdict := MANIFEST.value(expected, MF.expectedBoolean)) is not None:
                assert result.askAnswer is verdict.value
