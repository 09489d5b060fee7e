"""Eight made-up, ordinary buildings whose failure is collapse: offices, portals and a trussed roof."""

from frames import MODELS

from framerel.study.schema.files import InputFiles
from framerel.study.study import load_study, make_study

SPRAY = {"type": "spray", "density_kg_m3": 300, "specific_heat_J_kgK": 1200, "conductivity_W_mK": 0.12}
BOARD = {"type": "board", "density_kg_m3": 800, "specific_heat_J_kgK": 1700, "conductivity_W_mK": 0.2}


def law(distribution, mean, cov):
    return {"distribution": distribution, "mean": mean, "cov": cov}


def parametric(floor, enclosure, height, opening, opening_height):
    room = {"floor_area_m2": floor, "enclosure_area_m2": enclosure, "height_m": height}
    room |= {"opening_area_m2": opening, "opening_height_m": opening_height, "fire_load_MJ_m2": "q"}
    room |= {"lining_absorptivity_J_m2s05K": 1000, "transition": "continuous"}
    return {"curve": "parametric", "parametric": room}


def office(storeys, bays, column, storey, bay, pattern=None):
    building = {
        "storeys": storeys,
        "storey_m": 3.6,
        "bays": bays,
        "bay_m": 7.5,
        "spacing_m": 6,
        "base": "fixed",
    }
    building |= {
        "on_fire": [{"storey": storey, "bay": bay}],
        "columns": {"section": column, "protection": "spray"},
        "beams": {"section": "IPE 450", "protection": "spray", "joints": "pinned" if pattern else "rigid"},
        "loads": {"floor_kN_m2": "4 * dead", "imposed_kN_m2": "live"},
    }
    if pattern:
        building["braces"] = {"section": "HEA 140", "protection": "spray", "bays": [bay], "pattern": pattern}
    variables = {
        "dead": law("normal", 1.05, 0.1),
        "live": law("gamma", 0.6, 0.6),
        "k": law("lognormal", 1, 0.2),
    }
    return {
        "building": building,
        "protection": {"spray": SPRAY | {"thickness_mm": 20 if pattern else 12, "conductivity_factor": "k"}},
        "fire": parametric(56.25, 220.5, 3.6, 7, 1.6),
        "variables": variables | {"q": law("gumbel", 600, 0.3)},
    }


def portal(fire, **variables):
    def plates(depth, web, width, flange):
        return {
            "web_depth_mm": depth,
            "web_thickness_mm": web,
            "flange_width_mm": width,
            "flange_thickness_mm": flange,
        }

    frame = {"span_m": 30, "eaves_m": 8, "ridge_m": 9.577, "spacing_m": 6}
    frame |= {
        "columns": {
            "plates": plates(501.9, 10.8, 210, 17.4),
            "protection": "board",
            "restraints": [0.45, 0.7, 0.88],
        },
        "rafters": {
            "plates": plates([860, 428, 428, 700], 9.0, 190.4, 14.5) | {"at": [0, 0.2, 0.9, 1]},
            "braces": 19,
        },
        "joints": {"base": {"stiffness_kNm_rad": 6460, "resistance_kNm": 90}},
        "loads": {"roofing_kN_m2": "dead", "equipment_kN_m2": 0.1},
    }
    return {
        "portal": frame,
        "protection": {"board": BOARD | {"thickness_mm": 20}},
        "fire": fire,
        "variables": {"dead": law("normal", 0.2, 0.1)} | variables,
    }


def localised_portal():
    plume = {"x_m": "x", "ceiling_m": 8.8, "diameter_m": 8, "heat_release_kW_m2": 1000}
    fire = {"curve": "localised", "localised": plume | {"fire_load_MJ_m2": "q", "growth_time_s": 150}}
    return portal(fire, q=law("gumbel", 2000, 0.3), x={"distribution": "uniform", "lower": 0, "upper": 30})


def trussed_roof():
    """A Pratt truss of welded tubes on two fixed columns."""
    nodes = {
        f"{row}{i}": {"x_m": 3 * i, "y_m": y, "braced": True}
        for row, y in (("B", 7), ("T", 8.8))
        for i in range(9)
    }
    nodes |= {"FL": {"x_m": 0, "y_m": 0, "support": "fixed"}, "FR": {"x_m": 24, "y_m": 0, "support": "fixed"}}
    diagonals = [f"T{i}B{i + 1}" if i < 4 else f"B{i}T{i + 1}" for i in range(8)]
    groups = {
        "SHS 120x8": [f"T{i}T{i + 1}" for i in range(8)],
        "SHS 100x6.3": [f"B{i}B{i + 1}" for i in range(8)],
        "CHS 76.1x5": [f"B{i}T{i}" for i in range(9)] + diagonals,
        "SHS 200x10": ["FLB0", "FRB8"],
    }
    members = {
        name: {"start": name[:2], "end": name[2:], "section": section, "protection": "spray", "elements": 4}
        for section, names in groups.items()
        for name in names
    }
    return {
        "nodes": nodes,
        "members": members,
        "loads": [{"nodes": [f"T{i}" for i in range(1, 8)], "down_kN": 15, "factor": "G"}],
        "protection": {"spray": SPRAY | {"thickness_mm": 12}},
        "fire": {"curve": "iso834"},
        "variables": {"G": law("gumbel", 1, 0.2)},
    }


BUILDINGS = {
    "portal_parametric": portal(parametric(1800, 5100, 8.8, 150, 4), q=law("gumbel", 600, 0.3)),
    "portal_localised": localised_portal(),
    "truss_roof_on_columns": trussed_roof(),
    "office3_moment": office(3, 3, "HEB 240", 1, 1),
    "office3_braced_pinned": office(3, 3, "HEB 240", 1, 2, "diagonal"),
    "office3_xbraced_pinned": office(3, 3, "HEB 240", 1, 2, "x"),
    "office9_moment": office(9, 5, "HEB 360", 2, 3),
    "office9_braced": office(9, 5, "HEB 360", 2, 3, "diagonal"),
}


def building(name):
    """Return one of `BUILDINGS`, or the study in the file of that name, with collapse as its failure."""
    if name not in BUILDINGS:
        study = load_study(name)
        analysis = study.data.get("analysis", {}) | {"failure": "collapse"}
        return make_study(study.name, study.data | {"analysis": analysis}, study.files)
    data = BUILDINGS[name] | {"kind": "frame", "steel": {"fy_MPa": "fy"}, "analysis": {"failure": "collapse"}}
    data["fire"] = data["fire"] | {"basis": "mean"}
    data["variables"] = {"fy": law("lognormal", 390, 0.07)} | data["variables"]
    return make_study(f"{name}.toml", data, InputFiles(MODELS))
