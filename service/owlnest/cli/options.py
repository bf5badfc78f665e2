"""The arguments and options of the commands."""

from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, BadParameter, Option


def _positive(value: float) -> float:
    if not value > 0:
        raise BadParameter("It must be more than 0.")
    return value


def _limit(variable: str, meaning: str, least: int = 1) -> Any:
    return Option(envvar=f"OWLNEST_{variable}", help=meaning, min=least, rich_help_panel="Limits")


def _access(*flags: str, variable: str, meaning: str, **more: Any) -> Any:
    return Option(*flags, envvar=f"OWLNEST_{variable}", help=meaning, rich_help_panel="Access", **more)


Paths = Annotated[list[Path], Argument(metavar="PATH", help="Files and folders with ontologies and data.")]
QueryText = Annotated[str | None, Option("--query", "-q", help="The query.")]
QueryFile = Annotated[Path | None, Option("--file", "-f", help="A file with the query; - is standard input.")]
Reasoning = Annotated[Literal["none", "named", "certain", "full"], Option(help="How much entailment counts.")]
Format = Annotated[
    Literal["table", "json", "csv", "tsv", "xml", "spreadsheet", "turtle", "ntriples", "jsonld", "rdfxml"],
    Option(help="The last four are for CONSTRUCT and DESCRIBE."),
]
Answer = Annotated[list[str] | None, Option(metavar="VAR=VALUE", help="One value of the row to explain. Repeatable.")]

ServedPaths = Annotated[
    list[Path] | None,
    Argument(metavar="PATH", envvar="OWLNEST_PATHS", help="Files and folders to serve, read-only, as `default`."),
]
Host = Annotated[str, Option(envvar="OWLNEST_HOST", help="The address to listen on.")]
Port = Annotated[int, Option(envvar="OWLNEST_PORT", min=0, max=65535, help="The port; 0 takes any free one.")]
DataDir = Annotated[
    Path | None, Option(envvar="OWLNEST_DATA_DIR", help="Keep knowledge bases made over HTTP in this folder.")
]

ApiKey = Annotated[str | None, _access(variable="API_KEY", meaning="The bearer token that writes need.")]
ProtectReads = Annotated[bool, _access("--protect-reads", variable="PROTECT_READS", meaning="Reads need the key too.")]
CorsOrigin = Annotated[
    list[str] | None, _access(variable="CORS_ORIGIN", meaning="An origin whose pages may read, or *. Repeatable.")
]
AllowedHost = Annotated[
    list[str] | None, _access(variable="ALLOWED_HOST", meaning="A host name that the server answers to. Repeatable.")
]

Timeout = Annotated[
    float, Option(envvar="OWLNEST_TIMEOUT", help="Seconds for a query.", callback=_positive, rich_help_panel="Limits")
]
MaxMemory = Annotated[int, _limit("MAX_MEMORY_MB", "MiB for a table of rows, or a written result.")]
MaxQueryLength = Annotated[int, _limit("MAX_QUERY_LENGTH", "Characters in a query or update.")]
MaxNesting = Annotated[int, _limit("MAX_NESTING", "Depth of brackets in a query.")]
MaxTypes = Annotated[int, _limit("MAX_TYPES", "Types of object that reasoning may tell apart.")]
MaxRewritings = Annotated[int, _limit("MAX_REWRITINGS", "Rewritings of one pattern.")]
MaxUpload = Annotated[int, _limit("MAX_UPLOAD_MB", "MiB in an upload, as sent and once unzipped.")]
Workers = Annotated[int, _limit("WORKERS", "Queries that run at once; as many writes again.")]
MaxQueue = Annotated[int, _limit("MAX_QUEUE", "Queries that may wait for a worker; as many writes again.", least=0)]
