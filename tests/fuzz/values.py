"""Values at and beyond the edges of what a key may hold."""

from typing import Annotated, Literal, get_args, get_origin

NUMBERS = [0, 1, -1, 2, 7, 24, 100, 0.5, 1e-9, 5e-324, 1 - 1e-12, 1e6, 1e15, 1e308, -1e308, 10**400]
ODD = [
    *(None, True, float("nan"), float("inf"), "", " ", "x", "²", "\0", "x" * 5000, "example:"),
    *("00:00-00:00", "23:59-00:01", "00:00-24:00", "25:00-26:00", "0001-01-01", "9999-12-31"),
    *([], [[]], [None], ["x"], [{}], [0], [1], [0, 0], [1, 0], [0, 1e308], [0] * 24, [1e12] * 24),
    *({}, {"x": 1}, {0: 0}, {1: 1}, {None: None}, {"path": []}, {"kind": []}, {"preset": {}}),
]


def edges(annotation, limits=()):
    """The choices and bounds that a type declares, and the numbers just within them."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    found = list(arguments) if origin is Literal else [False] * (annotation is bool)
    for limit in limits:
        found += edges(None, getattr(limit, "metadata", ()))
        for name, inward in (("ge", 0), ("le", 0), ("gt", 1), ("lt", -1)):
            if (bound := getattr(limit, name, None)) is not None:
                found.append(bound + inward * max(1e-99, 1e-15 * abs(bound)) if inward else bound)
    if origin is Annotated:
        return found + edges(arguments[0], arguments[1:])
    inner = [] if origin is Literal else [edge for one in arguments for edge in edges(one)]
    return found + ([[edge] for edge in inner] if origin in (list, tuple) else inner)
