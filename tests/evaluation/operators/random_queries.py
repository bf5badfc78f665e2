"""Random graphs, and random standard queries over them.

The queries keep off the forms on which Oxigraph, their judge, departs from the standard. Each has a comment here.
"""

from dataclasses import dataclass, replace
from random import Random

PREFIX = "PREFIX : <http://example.org/>\n"
NODES = [":a", ":b", ":c", ":d"]
LITERALS = ["1", "2", '"x"']
PROPERTIES = [":p", ":q"]
GRAPHS = [":g", ":h"]
VARIABLES = ["?w", "?x", "?y", "?z"]


def random_graphs(random):
    """TriG. No triple is in two graphs, because Oxigraph's union would have it twice."""
    triples = {
        f"{random.choice(NODES)} {random.choice(PROPERTIES)} {random.choice(NODES + NODES + LITERALS)}"
        for _ in range(random.randint(4, 16))
    }
    lines = [f"{random.choice(['', *GRAPHS])} {{ {triple} }}" for triple in sorted(triples)]
    # Oxigraph evaluates a GRAPH that is not there as an empty one, so each is given a triple.
    return PREFIX + "\n".join([*lines, *(f"{graph} {{ {graph} :p :a }}" for graph in GRAPHS)])


def random_query(random):
    writer = QueryWriter(random, depth=3)
    match random.randrange(10):
        case 0:
            return f"{PREFIX}ASK {writer.group()}"
        case 1:
            return f"{PREFIX}CONSTRUCT {{ ?x :p ?y . ?z :q ?x }} {writer.group()}"
        case _:
            return PREFIX + writer.select()


@dataclass(frozen=True)
class QueryWriter:
    random: Random
    depth: int
    in_exists: bool = False

    def one_of(self, *writers):
        return self.random.choice(writers)()

    def some(self, write, most, separator=" "):
        return separator.join(write() for _ in range(self.random.randint(1, most)))

    def deeper(self, **changes):
        return replace(self, depth=self.depth - 1, **changes)

    def variable(self):
        return self.random.choice(VARIABLES)

    def variables(self):
        return self.random.sample(VARIABLES, self.random.randint(1, 3))

    def constant(self):
        return self.random.choice(NODES + LITERALS)

    def select(self):
        where, selected = self.group(), " ".join(self.variables())
        match self.random.randrange(6):
            case 0:
                return f"SELECT * {where}"
            case 1:
                return f"SELECT DISTINCT {selected} {where}"
            case 2:
                bounds = f"LIMIT {self.random.randint(0, 4)} OFFSET {self.random.randint(0, 1)}"
                return f"SELECT {self.random.choice(['', 'DISTINCT'])} {selected} {where} ORDER BY {selected} {bounds}"
            case 3 if not self.in_exists:
                return f"SELECT {self.aggregate(where)}"
            case _:
                return f"SELECT {selected} {where}"

    def aggregate(self, where):
        result, key, counted = self.random.sample(VARIABLES, 3)
        count = f"(COUNT({self.random.choice(['*', counted, f'DISTINCT {counted}'])}) AS {result})"
        having = self.random.choice(["", "HAVING (COUNT(*) > 1)"])
        return self.random.choice(
            [f"{count} {where} GROUP BY ({key} AS ?key)", f"{key} {count} {where} GROUP BY {key} {having}"]
        )

    def group(self):
        return f"{{ {self.some(self.element, 3)} }}"

    def element(self):
        simple = [self.triple, self.triple, self.triple, self.triple, self.values, self.filter]
        if not self.depth:
            return self.one_of(*simple)
        inner = self.deeper()
        nested = [
            inner.group,
            lambda: f"OPTIONAL {inner.group()}",
            lambda: f"OPTIONAL {inner.group()}",
            lambda: f"{inner.group()} UNION {inner.group()}",
            lambda: f"{{ {inner.select()} }}",
            lambda: f"GRAPH {self.random.choice(GRAPHS)} {inner.group()}",
            # Oxigraph binds the variable in each triple pattern, instead of once the group is evaluated.
            lambda: f"GRAPH {self.variable()} {{ {self.some(self.triple, 2)} }}",
        ]
        # Within EXISTS, Oxigraph's MINUS takes every outer variable as shared, and the standard leaves it open what
        # assigning to an outer variable means.
        if not self.in_exists:
            nested.append(lambda: f"MINUS {inner.group()}")
            nested.append(lambda: f"{{ {self.triple(VARIABLES[1:])} BIND ({self.value()} AS {VARIABLES[0]}) }}")
        return self.one_of(*simple, *simple, *nested)

    def triple(self, variables=VARIABLES):
        subject = self.random.choice([*variables, *variables, self.random.choice(NODES), "[]"])
        target = self.random.choice([*variables, *variables, self.constant(), "[]"])
        # Oxigraph finds no empty path from a constant that is not in the graph.
        repeats = "+" if {subject, target}.intersection(NODES + LITERALS) else "+*?"
        verb = self.random.choice([*PROPERTIES, *PROPERTIES, self.random.choice(variables), self.path(2, repeats)])
        return f"{subject} {verb} {target} ."

    def path(self, depth, repeats):
        if not depth:
            return self.random.choice(PROPERTIES)
        left, right, repeat = self.path(depth - 1, repeats), self.path(depth - 1, repeats), self.random.choice(repeats)
        # Oxigraph counts a pair once when both sides of `|` match it, which only under a repetition is right.
        choice = f"(({left}|{right}){repeat})"
        return self.random.choice([left, f"(^{left})", f"({left}/{right})", f"({left}{repeat})", choice, "(!:p)"])

    def values(self):
        variables = self.variables()[:2]

        def row():
            return f"({' '.join(self.random.choice(['UNDEF', *NODES, '1']) for _ in variables)})"

        return f"VALUES ({' '.join(variables)}) {{ {self.some(row, 4)} }}"

    def value(self):
        return self.one_of(self.variable, self.constant, lambda: f"COALESCE({self.variable()}, {self.constant()})")

    def filter(self):
        return f"FILTER ({self.some(self.condition, 2, self.random.choice([' && ', ' || ', ' || ']))})"

    def condition(self):
        conditions = [
            lambda: f"{self.variable()} {self.random.choice(['=', '!='])} {self.value()}",
            lambda: f"{self.variable()} IN ({self.some(self.constant, 3, ', ')})",
            lambda: f"{self.random.choice(['', '!'])}BOUND({self.variable()})",
            lambda: f"isIRI({self.variable()})",
        ]
        if self.depth:
            inner = self.deeper(in_exists=True)
            conditions += [lambda: f"EXISTS {inner.group()}", lambda: f"NOT EXISTS {inner.group()}"]
        return self.one_of(*conditions)
