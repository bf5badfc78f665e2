import pytest

from owlnest.api.settings import Settings
from owlnest.errors import InputError
from tests.api.samples import api_client, problem, put, update

KEY = {"Authorization": "Bearer sesame"}
APP = "https://app.example"
FACT = "<urn:a> <urn:p> <urn:b> ."


def writes(http, headers):
    """Every way to write, those that a browser sends without a preflight among them."""
    return [
        put(http, "kb", FACT, **headers),
        http.post("/kbs/kb/data", content=FACT, headers={"Content-Type": "text/plain"} | headers),
        http.post("/kbs/kb/data", files={"file": ("a.nt", FACT)}, headers=headers),
        update(http, "kb", "CLEAR ALL", **headers),
        http.post("/kbs/kb/update", data={"update": "CLEAR ALL"}, headers=headers),
        http.post("/kbs/kb/sparql", data={"update": "CLEAR ALL"}, headers=headers),
        http.delete("/kbs/kb", headers=headers),
    ]


def reads(http, headers):
    return [
        *(
            http.get(path, headers=headers)
            for path in ("/kbs", "/kbs/kb", "/kbs/kb/data", "/kbs/kb/sparql", "/metrics")
        ),
        http.get("/kbs/kb/sparql", params={"query": "ASK {}"}, headers=headers),
        http.post("/kbs/kb/sparql", data={"query": "ASK {}"}, headers=headers),
        http.post("/kbs/kb/query", json={"query": "ASK {}"}, headers=headers),
    ]


def statuses(responses):
    return {response.status_code for response in responses}


@pytest.mark.parametrize("authorization", [b"", b"Bearer", b"Bearer sesam", b"Basic sesame", "Bearer sésame".encode()])
def test_writes_need_the_key_and_reads_do_not(authorization):
    with api_client(api_key="sesame") as http:
        put(http, "kb", ":a :p :b , :c .", **KEY)
        for response in writes(http, {"Authorization": authorization}):
            problem(response, 401)
            assert response.headers["WWW-Authenticate"] == "Bearer"
        assert statuses(reads(http, {})) == {200}
        assert http.get("/kbs/kb").json()["triples"] == 2
        assert statuses(writes(http, KEY)) == {200, 204}


def test_the_key_can_protect_reads_but_not_health_or_docs():
    with api_client(api_key="sesame", protect_reads=True) as http:
        put(http, "kb", FACT, **KEY)
        assert statuses([*reads(http, {}), http.post("/kbs/kb/explain", json={"query": "ASK {}"})]) == {401}
        assert statuses(reads(http, KEY)) == {200}
        assert statuses(map(http.get, ["/health", "/docs", "/openapi.json"])) == {200}


def test_reads_cannot_be_protected_without_a_key():
    with pytest.raises(InputError, match="OWLNEST_API_KEY"):
        Settings(protect_reads=True, api_key="")


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "server.example"])
def test_beyond_loopback_and_without_a_key_the_server_is_read_only(host):
    with api_client(host=host) as http:
        assert all("OWLNEST_API_KEY" in problem(response, 403)["detail"] for response in writes(http, {}))
        assert http.get("/health").json() == {"status": "ok", "read_only": True}
    with api_client(host=host, api_key="sesame") as http:
        assert put(http, "kb", FACT, **KEY).status_code == 201


@pytest.mark.parametrize(
    "headers",
    [{"Origin": APP}, {"Origin": "null"}, {"Origin": "http://localhost:3000"}, {"Sec-Fetch-Site": "same-site"}],
)
@pytest.mark.parametrize("allowed", [(), (APP,), ("*",)])
def test_a_page_from_another_origin_never_writes(headers, allowed):
    with api_client(cors_origins=allowed) as http:
        put(http, "kb", ":a :p :b , :c .")
        assert statuses(writes(http, headers)) == {403}
        assert http.get("/kbs/kb").json()["triples"] == 2


@pytest.mark.parametrize(
    "headers", [{"Origin": "http://localhost"}, {"Origin": "https://proxy.example", "Sec-Fetch-Site": "same-origin"}]
)
def test_the_servers_own_pages_write(http, headers):
    assert statuses(writes(http, headers)) == {200, 201, 204}


def test_a_page_reads_only_if_its_origin_is_allowed():
    with api_client(cors_origins=(APP,)) as http:
        put(http, "kb", FACT)
        for response in reads(http, {"Origin": APP}):
            assert (response.status_code, response.headers["Access-Control-Allow-Origin"]) == (200, APP)
            assert response.headers["Access-Control-Expose-Headers"] == "Owlnest-Complete, Owlnest-Warnings"
        for response in reads(http, {"Origin": "https://other.example"}):
            assert "--cors-origin" in problem(response, 403)["detail"]
            assert "Access-Control-Allow-Origin" not in response.headers
        assert http.get("/kbs/nobody", headers={"Origin": APP}).headers["Access-Control-Allow-Origin"] == APP


@pytest.mark.parametrize(
    ("origin", "method", "status"), [(APP, "POST", 200), (APP, "PUT", 403), ("https://other.example", "POST", 403)]
)
def test_a_preflight_passes_only_for_reads_from_an_allowed_origin(origin, method, status):
    asked = {"Access-Control-Request-Method": method, "Access-Control-Request-Headers": "authorization,content-type"}
    with api_client(cors_origins=(APP,)) as http:
        assert http.options("/query", headers={"Origin": origin} | asked).status_code == status


@pytest.mark.parametrize(
    "host", ["rebound.example:8000", "localhost.rebound.example", "127.0.0.1.rebound.example", "[x"]
)
def test_on_loopback_a_foreign_host_name_is_refused(http, host):
    put(http, "kb", FACT)
    as_its_own_page = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert statuses(reads(http, as_its_own_page) + writes(http, as_its_own_page)) == {403}


@pytest.mark.parametrize("host", ["localhost:8000", "LOCALHOST", "127.0.0.1:1", "[::1]:8000", "kb.example:443"])
def test_loopback_names_and_allowed_hosts_are_served(host):
    with api_client(allowed_hosts=("kb.example",)) as http:
        assert http.get("/kbs", headers={"Host": host}).status_code == 200


def test_beyond_loopback_host_names_are_checked_once_some_are_listed():
    with api_client(host="0.0.0.0") as any_name, api_client(host="0.0.0.0", allowed_hosts=("kb.example",)) as one_name:
        assert any_name.get("/kbs", headers={"Host": "other.example"}).status_code == 200
        problem(one_name.get("/kbs", headers={"Host": "other.example"}), 403)
