"""Parts of the frames that the tests follow to collapse."""

from support import frame

COLLAPSE = {"analysis.failure": "collapse"}
HELD = {"held_throughout": True}


def hinges(*ends, **keys):
    return {f"joints.{m}_{n}": {"member": m, "node": n, "stiffness_kNm_rad": 0, **keys} for m, n in ends}


def portal(base, column, *, wind=0.0, roof=3.0, changes=None, keys=HELD):
    """Return a pitched portal of 12 m, pushed to the right."""
    nodes = {"a": (0, 0, base), "b": (0, 5), "c": (6, 5.6), "d": (12, 5), "e": (12, 0, base)}
    section = keys | {"section": "IPE 300", "elements": 4}
    members = dict.fromkeys(("bc", "dc"), section) | dict.fromkeys(("ab", "ed"), section | column)
    loads = [{"members": ["bc", "dc"], "kN_m": roof}, {"nodes": "b", "right_kN": wind}]
    return frame(nodes, members, loads, COLLAPSE | {"factors.self_weight": 1} | (changes or {}))
