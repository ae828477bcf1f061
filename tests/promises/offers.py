"""What a release offers, and how later code can fall short of it.

An offer maps each thing (a function, a command, a route) to its terms, which are lists of names:

    has       what can be given or read by name; none may go
    order     what is given by position; more may follow, but none may go or move
    needs     what must be given; none may be added
    members   the attributes of a class; none may go
"""

Terms = dict[str, list[str]]
Offer = dict[str, Terms]


def terms(*, has=(), order=(), needs=(), members=()) -> Terms:
    lists = {"order": list(order), "has": sorted({*has}), "needs": sorted({*needs}), "members": sorted({*members})}
    return {name: names for name, names in lists.items() if names}


def breaches(recorded: Offer, today: Offer) -> list[str]:
    found = []
    for thing, old in recorded.items():
        faults = _faults(old, today[thing]) if thing in today else ["is gone"]
        found += [f"{thing} {fault}" for fault in faults]
    return found


def _faults(old: Terms, new: Terms):
    order = new.get("order", [])
    for name in old.get("has", []):
        if name not in new.get("has", []) and name not in order:
            yield f"has lost {name}"
    for name in old.get("members", []):
        if name not in new.get("members", []):
            yield f"has lost its member {name}"
    for position, name in enumerate(old.get("order", [])):
        if order[position : position + 1] != [name]:
            yield f"no longer has {name} in position {position + 1}"
    for name in new.get("needs", []):
        # An old program never sends a new object, so what is required inside one does not concern it.
        parent = name.rpartition(".")[0].removesuffix("[]")
        if name not in old.get("needs", []) and (not parent or parent in old.get("has", [])):
            yield f"now requires {name}"


def key_paths(value, prefix="") -> set[str]:
    """The keys of a JSON value, as in `rows[].stress`. A block that is not estimable may become so."""
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, f"{prefix}[]")}
    paths = set()
    if isinstance(value, dict):
        for key in value.keys() - {"not_estimable"}:
            path = f"{prefix}.{key}" if prefix else key
            paths |= {path, *key_paths(value[key], path)}
    return paths
