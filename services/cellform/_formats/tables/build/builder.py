"""What the tables state about parts and machines, and the problem that it makes.

No table overwrites another of its standing, so their order decides nothing.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from cellform._formats.tables.findings import Findings, quoted
from cellform._formats.tables.meanings import LABELS, ROUTE_KINDS
from cellform._formats.tables.spelling import natural
from cellform._formats.tables.table import Table
from cellform._model import limits
from cellform._model.errors import name_some
from cellform._model.floor import Distance
from cellform._model.problem import LayoutCell, Machine, Part, Problem, Route

_OF_PARTS = {"volume": "volume", "part_description": "description", "lot_size": "lot_size", "unit_load": "unit_load"}
_OF_MACHINES = {
    "machine_description": "description",
    **{name: name for name in ("role", "copies", "capacity", "fixed", "rate", "move_cost", "price", "availability")},
    **{name: name for name in ("x", "y")},
}
_UNKNOWN_PART = Part("", ())


class Fact(NamedTuple):
    value: Any
    table: Table
    row: int
    meaning: str  # of the column that states it


@dataclass
class ProblemBuilder:
    findings: Findings
    base: Problem | None = None  # a problem that the tables only add to
    declared: Collection[str] = ()  # the names in the machine tables
    time_unit: float | None = None  # in seconds
    distinct_parts: Collection[str] = ()  # they differ only in letter case, and are not one part
    routes: dict[str, dict[str, Route]] = field(default_factory=lambda: defaultdict(dict))
    machines: dict[str, Machine] = field(default_factory=dict)
    facts: dict[str, dict[str, Fact]] = field(default_factory=lambda: defaultdict(dict))
    _sources: dict[Table, list[tuple[str, str, int]]] = field(default_factory=lambda: defaultdict(list))
    _repeated: dict[Table, list[int]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        if self.base:
            self.routes.update({part.id: {route.id: route for route in part.routes} for part in self.base.parts})
            self.machines.update({machine.id: machine for machine in self.base.machines})

    def add_machines(self, names: Iterable[str]) -> None:
        self.machines.update({name: Machine(name) for name in set(names) - self.machines.keys()})

    def add_route(self, table: Table, row: int, part: str, route: Route) -> None:
        cause = ""
        # With a volume or a share, the second listing might be meant to add to the first.
        if self.routes[part].get(route.id) == route and route.share is None and "volume" not in table:
            self._repeated[table].append(row)
            return
        if route.id in self.routes[part]:
            places = (t.place(i) for t, own in self._sources.items() for p, r, i in own if (p, r) == (part, route.id))
            cause = f"was already read from {next(places)}. Keep one of the two."
        elif len(route.operations) > limits.MAX_STEPS:
            cause = f"has {len(route.operations):,} steps; the limit is {limits.MAX_STEPS:,}."
        elif len(route.id) > limits.MAX_ID_LENGTH:
            cause = f"has an id longer than the limit of {limits.MAX_ID_LENGTH} characters."
        elif any((other.share is None) != (route.share is None) for other in self.routes[part].values()):
            cause = "must have a share if, and only if, the part's other routes have one."
        if cause:
            table.fault(row, None, f"Route {quoted(route.id)} of part {quoted(part)} {cause}")
        self.routes[part][route.id] = route
        self._sources[table].append((part, route.id, row))

    def state(self, name: str, owner: str, value: Any, table: Table, row: int, meaning: str = "") -> None:
        """A table of machines or of demand prevails over the routings. Two of one standing must agree."""
        fact = Fact(value, table, row, meaning or name)
        known = self.facts[name].setdefault(owner, fact)
        if known.value == value:
            return
        if (table.kind in ROUTE_KINDS) != (known.table.kind in ROUTE_KINDS):
            self.facts[name][owner] = known if table.kind in ROUTE_KINDS else fact
        elif not name.endswith("description"):
            what = LABELS[name].lower() if name in LABELS else name
            other = f"{_shown(known.value)} in {known.table.place(known.row, known.meaning)}"
            table.fault(
                row, fact.meaning, f"The {what} of {quoted(owner)} is {_shown(value)} here, and {other}. Keep one."
            )

    def value(self, name: str, owner: str, default: Any = None) -> Any:
        fact = self.facts[name].get(owner)
        return fact.value if fact else default

    def problem(self, name: str) -> Problem:
        """Ids are sorted, so that the order of a table's rows changes nothing."""
        self._check_sizes()
        for table, rows in self._repeated.items():
            table.warn(rows, None, "An earlier table has the very same route, so it counts once.")
        known = {part.id: part for part in self.base.parts} if self.base else {}
        stated = [(attribute, self.facts[name]) for name, attribute in _OF_PARTS.items()]
        parts = []
        for part in self._ordered(self.routes):
            old, routes = known.get(part, _UNKNOWN_PART), self.routes[part]
            values = {a: facts[part].value if part in facts else getattr(old, a) for a, facts in stated}
            parts.append(Part(part, tuple(map(routes.__getitem__, self._ordered(routes))), **values))
        unknown = [part.id for part in parts if part.volume is None]
        if 0 < len(unknown) < len(parts):
            self.findings.warn("", f"These parts have no volume, and count as 1 piece: {name_some(unknown)}.")
        machines = tuple(map(self._machine, self._ordered(self.machines)))
        self.findings.raise_faults()
        problem = self.base or Problem((), ())
        return replace(
            problem, machines=machines, parts=tuple(parts), name=name, layout=self._layout() or problem.layout
        )

    def _ordered(self, ids: Collection[str]) -> Collection[str]:
        return ids if self.base or len(ids) == 1 else sorted(ids, key=natural)

    def _machine(self, name: str) -> Machine:
        facts = {attribute: self.facts[own][name] for own, attribute in _OF_MACHINES.items() if name in self.facts[own]}
        machine = replace(self.machines[name], **{attribute: fact.value for attribute, fact in facts.items()})
        if "copies" not in facts:
            machine = replace(machine, copies=max(machine.copies, len(self.value("cell", name, ()))))
        if machine.role == "outside" and machine.capacity is not None:
            fact = facts.get("capacity") or facts["role"]
            detail = "An outside machine has no capacity. Remove it, or use the role 'shared'."
            fact.table.fault(fact.row, fact.meaning, detail)
        return machine

    def _layout(self) -> tuple[LayoutCell, ...]:
        cells: dict[str, list[str]] = {cell: [] for cell in self.facts["empty cell"]}
        for machine, fact in self.facts["cell"].items():
            for cell in fact.value:
                cells.setdefault(cell, []).append(machine)
        if len(cells) > limits.MAX_MACHINES:
            self.findings.fault("", f"There are {len(cells):,} cells; the limit is {limits.MAX_MACHINES:,}.")
        return tuple(LayoutCell(cell, tuple(sorted(cells[cell], key=natural))) for cell in sorted(cells, key=natural))

    def _check_sizes(self) -> None:
        routes = (route for own in self.routes.values() for route in own.values())
        for what, count, most in (
            ("parts", len(self.routes), limits.MAX_PARTS),
            ("machines", len(self.machines), limits.MAX_MACHINES),
            ("operations", sum(sum(map(len, route.operations)) or 1 for route in routes), limits.MAX_OPERATIONS),
        ):
            if count > most:
                detail = f"There are {count:,} {what}; the limit is {most:,}. Check the columns that were taken."
                self.findings.fault("", detail)
        self.findings.raise_faults()


def _shown(value: Any) -> str:
    if isinstance(value, Distance):
        return repr(value.distance)
    return name_some(value) if isinstance(value, tuple) else repr(value)
