"""OBO, under the mapping to OWL of its version 1.4, with the IRIs that the OBO Foundry's own OWL files have."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from owlnest.errors import DocumentError
from owlnest.graph.dataset import Document
from owlnest.graph.readers.owl.functional import parse_functional
from owlnest.graph.readers.owl.mapping import document_of
from owlnest.graph.readers.owl.stanzas import Clause, Stanza, stanzas
from owlnest.graph.readers.owl.structure import Construct, Names, Part, cardinality, construct, declaration
from owlnest.graph.readers.source import Source
from owlnest.graph.vocabulary import OWL, RDFS, STANDARD_PREFIXES, XSD, Namespace, is_standard, literal

OBO = Namespace("http://purl.obolibrary.org/obo/")
OBO_IN_OWL = Namespace("http://www.geneontology.org/formats/oboInOwl#")

_URL = re.compile(r"(https?|ftp|file)://|urn:|mailto:")
_ANNOTATIONS = {
    "name": RDFS.label,
    "comment": RDFS.comment,
    "remark": RDFS.comment,
    "def": OBO.IAO_0000115,
    "is_obsolete": OWL.deprecated,
    "replaced_by": OBO.IAO_0100001,
    "is_anti_symmetric": OBO.IAO_0000427,
    "expand_expression_to": OBO.IAO_0000424,
    "expand_assertion_to": OBO.IAO_0000425,
    "format-version": OBO_IN_OWL.hasOBOFormatVersion,
    "namespace": OBO_IN_OWL.hasOBONamespace,
    "alt_id": OBO_IN_OWL.hasAlternativeId,
    "subset": OBO_IN_OWL.inSubset,
    "xref": OBO_IN_OWL.hasDbXref,
    **{
        f"{scope}_synonym": OBO_IN_OWL[f"has{scope.title()}Synonym"]
        for scope in ("exact", "narrow", "broad", "related")
    },
}
"""The tags whose annotation property is not simply the tag's name in oboInOwl."""
_DEFINITIONS = {"subsetdef": OBO_IN_OWL.SubsetProperty, "synonymtypedef": OBO_IN_OWL.SynonymTypeProperty}
_CHARACTERISTICS = {
    f"is_{name}": f"{name.title().replace('_', '')}ObjectProperty"
    for name in (
        "transitive",
        "symmetric",
        "asymmetric",
        "reflexive",
        "irreflexive",
        "functional",
        "inverse_functional",
    )
}
_AXIOMS = {
    "Class": {"is_a": "SubClassOf", "equivalent_to": "EquivalentClasses", "disjoint_from": "DisjointClasses"},
    "ObjectProperty": {
        "is_a": "SubObjectPropertyOf",
        "equivalent_to": "EquivalentObjectProperties",
        "disjoint_from": "DisjointObjectProperties",
        "inverse_of": "InverseObjectProperties",
        "domain": "ObjectPropertyDomain",
        "range": "ObjectPropertyRange",
    },
    "AnnotationProperty": {
        "is_a": "SubAnnotationPropertyOf",
        "domain": "AnnotationPropertyDomain",
        "range": "AnnotationPropertyRange",
    },
    "NamedIndividual": {},
}
"""For each sort of entity, the tags that give an axiom between it and the one that they name."""
_OPERATORS = {"intersection_of": "ObjectIntersectionOf", "union_of": "ObjectUnionOf"}
_LOGICAL_TAGS = {
    *(tag for axioms in _AXIOMS.values() for tag in axioms),
    *_OPERATORS,
    *("relationship", "instance_of", "transitive_over", "holds_over_chain", "equivalent_to_chain", "disjoint_over"),
}
_CARDINALITIES = {"cardinality": "Exact", "minCardinality": "Min", "maxCardinality": "Max"}
_LOGICAL_QUALIFIERS = {*_CARDINALITIES, "all_some", "all_only", "gci_relation", "gci_filler"}


def read_obo(source: Source) -> Document:
    header, *frames = stanzas(source.text())
    reader = _Obo(source.base, header, frames)
    document = document_of(source.name, reader.ontology(), reader.prefixes)
    aliases = (f"{OBO.base}{reader.ontology_id}.obo",) if reader.ontology_id else ()
    return replace(document, unread=tuple(reader.unread), aliases=aliases)


class _Obo:
    def __init__(self, base: str, header: Stanza, frames: Sequence[Stanza]) -> None:
        self._header, self._frames, self._names = header, frames, Names(base)
        self._id_spaces = dict(
            clause.words[:2] for clause in header.clauses if clause.tag == "idspace" and clause.words[1:]
        )
        self._typedefs = {frame.id: frame for frame in frames if frame.kind == "Typedef"}
        self._annotation_properties: dict[str, None] = {}
        self.ontology_id = next(iter(header.values("ontology")), "")
        self.unread: list[str] = []
        # An identifier such as GO:0008150 then works in a query as it does in the file.
        used = {frame.id.partition(":")[0] for frame in frames if re.fullmatch(r"[A-Za-z]\w*:[^\W_]+", frame.id)}
        self.prefixes = {"obo": OBO.base, "oboInOwl": OBO_IN_OWL.base}
        self.prefixes |= {space: f"{OBO.base}{space}_" for space in sorted(used - STANDARD_PREFIXES.keys())}
        self.prefixes |= self._id_spaces

    def ontology(self) -> Construct:
        members = [member for stanza in (self._header, *self._frames) for member in self._stanza(stanza)]
        declarations = [declaration("AnnotationProperty", name) for name in self._annotation_properties]
        return construct("Ontology", *self._ontology_names(), *members, *declarations)

    def _ontology_names(self) -> list[str]:
        name = self.ontology_id
        if not name or _URL.match(name):
            return [self._names.iri(name)] if name else []
        versions = [f"{OBO.base}{name}/{version}/{name}.owl" for version in self._header.values("data-version")[:1]]
        return [self._names.iri(iri) for iri in (f"{OBO.base}{name}.owl", *versions)]

    def _stanza(self, stanza: Stanza) -> Iterator[Construct]:
        operands: dict[str, list[Part]] = defaultdict(list)
        entity, name = (self._entity(stanza), stanza.id) if stanza.kind else ("", "")
        for clause in stanza.clauses:
            try:
                if not entity:
                    yield from self._header_clause(clause)
                elif entity == "Class" and clause.tag in _OPERATORS:
                    operands[clause.tag].append(self._expression(clause))
                else:
                    yield from self._clause(entity, name, clause)
            except DocumentError as error:
                raise clause.error(f"{clause.tag}: {error.message}") from None
        for tag, parts in operands.items():
            if len(parts) > 1:
                yield construct("EquivalentClasses", self._iri(name), construct(_OPERATORS[tag], *parts))
            else:
                self.unread.append(f"{name} has only one {tag}")
        if entity and not stanza.values("namespace"):
            for default in self._header.values("default-namespace"):
                yield construct("AnnotationAssertion", self._property("namespace"), self._iri(name), literal(default))

    def _entity(self, stanza: Stanza) -> str:
        if stanza.kind == "Typedef":
            return "AnnotationProperty" if self._has_flag(stanza.id, "is_metadata_tag") else "ObjectProperty"
        if stanza.kind not in ("Term", "Instance"):
            raise DocumentError(f"OBO has no [{stanza.kind}] stanza.", line=stanza.line, column=1)
        return "Class" if stanza.kind == "Term" else "NamedIndividual"

    def _header_clause(self, clause: Clause) -> Iterator[Construct]:
        match clause.tag, clause.words:
            case "ontology" | "data-version" | "idspace", _:
                pass
            case "import", [name]:
                is_location = _URL.match(name) or name.endswith((".obo", ".owl"))
                yield construct("Import", self._names.iri(name if is_location else f"{OBO.base}{name}.owl"))
            case "owl-axioms", _:
                embedded = parse_functional(clause.text, Names(self._names.base))
                yield from (part for part in embedded.parts if isinstance(part, Construct))
            case "subsetdef" | "synonymtypedef" as tag, [name, description, *_]:
                label = RDFS.comment if tag == "subsetdef" else RDFS.label
                yield declaration("AnnotationProperty", self._iri(name))
                yield construct("SubAnnotationPropertyOf", self._iri(name), _DEFINITIONS[tag])
                yield construct("AnnotationAssertion", label, self._iri(name), literal(description))
            case tag, _ if tag.startswith(("treat-xrefs-as-", "import")):
                self.unread.append(f"{tag}: {clause.value}")
            case _:
                yield self._annotation(clause)

    def _clause(self, entity: str, name: str, clause: Clause) -> Iterator[Construct]:
        subject = self._iri(name)
        if clause.tag == "id":
            yield declaration(entity, subject)
        if axiom := self._axiom(entity, subject, clause):
            yield construct(axiom[0], *self._qualifiers(clause), *axiom[1])
        elif clause.tag in _LOGICAL_TAGS and not (clause.tag == "relationship" and self._is_remark(entity, clause)):
            self.unread.append(f"{name} {clause.tag}: {clause.value}")
        else:
            annotation = self._annotation(clause)
            yield construct(
                "AnnotationAssertion", *annotation.annotations, annotation.parts[0], subject, annotation.parts[1]
            )

    def _axiom(self, entity: str, subject: str, clause: Clause) -> tuple[str, list[Part]] | None:
        """The kind and the parts of the logical axiom that the clause states, if it states one."""
        if entity == "ObjectProperty" and clause.tag in _CHARACTERISTICS and clause.text == "true":
            return _CHARACTERISTICS[clause.tag], [subject]
        named = [self._iri(word) for word in clause.words] if clause.tag in _LOGICAL_TAGS else []
        match entity, clause.tag, named:
            case "Class", "relationship", [_, _] if not self._is_remark(entity, clause):
                return "SubClassOf", [self._in_context(subject, clause), self._expression(clause)]
            case _, tag, [other] if tag in _AXIOMS[entity]:
                return _AXIOMS[entity][tag], [self._in_context(subject, clause), other]
            case "ObjectProperty", "transitive_over", [other]:
                return "SubObjectPropertyOf", [construct("ObjectPropertyChain", subject, other), subject]
            case "ObjectProperty", "holds_over_chain" | "equivalent_to_chain", [_, _, *_]:
                return "SubObjectPropertyOf", [construct("ObjectPropertyChain", *named), subject]
            case "NamedIndividual", "instance_of", [concept]:
                return "ClassAssertion", [concept, subject]
            case "NamedIndividual", "relationship", [role, other]:
                return "ObjectPropertyAssertion", [role, subject, other]
        return None

    def _is_remark(self, entity: str, clause: Clause) -> bool:
        """Whether a `relationship` is only an annotation."""
        words = clause.words
        return len(words) == 2 and (entity.endswith("Property") or self._has_flag(words[0], "is_metadata_tag"))

    def _in_context(self, subject: str, clause: Clause) -> Part:
        """The class that a clause is about: under `gci_relation`, only some members of the stanza's."""
        qualifiers = dict(clause.qualifiers)
        context = [self._iri(qualifiers[name]) for name in ("gci_relation", "gci_filler") if name in qualifiers]
        return (
            construct("ObjectIntersectionOf", subject, construct("ObjectSomeValuesFrom", *context))
            if context
            else subject
        )

    def _expression(self, clause: Clause) -> Part:
        words, qualifiers = clause.words, dict(clause.qualifiers)
        if len(words) not in (1, 2):
            raise DocumentError("Expected a class, or a relation and a class.")
        if len(words) == 1:
            return self._iri(words[0])
        role, filler = map(self._iri, words)
        parts = [
            _counted(bound, qualifiers[name], role, filler)
            for name, bound in _CARDINALITIES.items()
            if name in qualifiers
        ]
        only = qualifiers.get("all_only") == "true"
        if qualifiers.get("all_some") == "true" or not (parts or only):
            is_about_classes = self._has_flag(words[0], "is_class_level")
            parts.append(construct("ObjectHasValue" if is_about_classes else "ObjectSomeValuesFrom", role, filler))
        if only:
            parts.append(construct("ObjectAllValuesFrom", role, filler))
        return parts[0] if len(parts) == 1 else construct("ObjectIntersectionOf", *parts)

    def _annotation(self, clause: Clause) -> Construct:
        predicate, value, remarks = self._remark(clause)
        notes = [construct("Annotation", self._property(tag), term) for tag, term in remarks]
        return construct("Annotation", *notes, *self._qualifiers(clause), predicate, value)

    def _remark(self, clause: Clause) -> tuple[str, str, list[tuple[str, str]]]:
        """The property and value of a clause that is an annotation; and the tags and values that annotate that."""
        tag, is_quoted = clause.tag, clause.value.startswith('"')
        references = [("xref", literal(reference)) for reference in clause.references]
        match tag, clause.words:
            case "property_value" | "relationship", [name, value, *datatypes]:
                is_text = bool(datatypes) or clause.value.endswith('"')
                term = literal(value, *map(self._iri, datatypes[:1])) if is_text else self._iri(value)
                return self._iri(name), term, []
            case "synonym", [text, *words]:
                scope = words.pop(0).lower() if words and f"{words[0].lower()}_synonym" in _ANNOTATIONS else "related"
                types = [("hasSynonymType", self._iri(word)) for word in words]
                return self._property(f"{scope}_synonym"), literal(text), references + types
            case "xref", [*words, description] if words and clause.value.endswith('"'):
                return self._property(tag), literal(" ".join(words)), [("name", literal(description))]
            case "subset" | "replaced_by" | "consider", [name]:
                return self._property(tag), self._iri(name), []
            case _, ["true" | "false" as flag] if tag.startswith("is_") or tag == "builtin":
                return self._property(tag), literal(flag, XSD.boolean), []
            case _, [text, *_] if is_quoted and tag not in ("name", "comment", "remark"):
                return self._property(tag), literal(text), references
        return self._property(tag), literal(clause.text), []

    def _qualifiers(self, clause: Clause) -> list[Construct]:
        return [
            construct("Annotation", self._property(name), literal(value))
            for name, value in clause.qualifiers
            if name not in _LOGICAL_QUALIFIERS
        ]

    def _property(self, tag: str) -> str:
        term = _ANNOTATIONS.get(tag) or (self._iri(tag) if ":" in tag else self._names.iri(OBO_IN_OWL.base + tag))
        if not is_standard(term):
            self._annotation_properties[term] = None
        return term

    def _has_flag(self, relation: str, flag: str) -> bool:
        return relation in self._typedefs and "true" in self._typedefs[relation].values(flag)

    def _iri(self, identifier: str) -> str:
        if _URL.match(identifier):
            return self._names.iri(identifier)
        space, colon, local = identifier.partition(":")
        if not colon:
            return self._unprefixed(identifier)
        namespace = self._id_spaces.get(space) or STANDARD_PREFIXES.get(space)
        return self._names.iri((namespace or f"{OBO.base}{space}{'#_' if '_' in local else '_'}") + local)

    def _unprefixed(self, identifier: str) -> str:
        """A relation such as part_of is short for its cross-reference, that of RO or BFO if it has several."""
        typedef = self._typedefs.get(identifier)
        if references := [name for name in (typedef.values("xref") if typedef else ()) if ":" in name]:
            return self._iri(min(references, key=lambda name: not name.startswith(("RO:", "BFO:"))))
        home = self.ontology_id if _URL.match(self.ontology_id) else OBO.base + (self.ontology_id or "TEMP")
        return self._names.iri(f"{home}#{identifier}")


def _counted(bound: str, number: str, role: str, filler: str) -> Construct:
    if bound != "Min" and number == "0":
        return construct("ObjectAllValuesFrom", role, construct("ObjectComplementOf", filler))
    return construct(f"Object{bound}Cardinality", cardinality(number), role, filler)
