"""The linear elastic analysis of a heated truss in OpenSees."""

from collections.abc import Collection

import numpy as np

from framerel.arrays import FloatArray
from framerel.errors import UnsolvedError
from framerel.structure import opensees
from framerel.structure.truss import Truss

_BALANCE = 1e-6  # the largest unbalanced force, over the largest force


def bar_forces(
    truss: Truss, lost: Collection[int], rigidity: FloatArray, strain: FloatArray, loads: FloatArray
) -> FloatArray:
    """Return the bar forces in N, tension positive: first of the free `strain`, then of each load case.

    `rigidity` is each bar's EA, and `loads` is (cases, nodes, 2). The bars `lost` are left out.
    """
    ops = opensees.new_model(truss, dofs=2)
    for node, (point, fixed) in enumerate(zip(truss.points, truss.fixed, strict=True), 1):
        ops.node(node, *point)
        if any(fixed):
            ops.fix(node, *map(int, fixed))
    count = len(truss.bars)
    kept = [bar for bar in range(count) if bar not in lost]
    stiffness, shortening = rigidity.tolist(), (-strain).tolist()
    for bar in kept:
        start, end = truss.ends[bar]
        ops.uniaxialMaterial("Elastic", count + bar + 1, stiffness[bar])
        ops.uniaxialMaterial("InitStrainMaterial", bar + 1, count + bar + 1, shortening[bar])
        ops.element("Truss", bar + 1, start + 1, end + 1, 1.0, bar + 1)
    ops.timeSeries("Constant", 1)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("ProfileSPD")
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")

    # The cases are added one to another, and told apart by differences.
    forces = np.zeros((len(loads) + 1, count))
    for case in range(len(forces)):
        if case:
            ops.pattern("Plain", case, 1)
            for node in np.flatnonzero(loads[case - 1].any(axis=1)).tolist():
                ops.load(node + 1, *loads[case - 1, node].tolist())
        if ops.analyze(1) != 0:
            raise UnsolvedError("OpenSees found the truss's stiffness matrix singular")
        forces[case, kept] = [ops.basicForce(bar + 1)[0] for bar in kept]
    forces[1:] = np.diff(forces, axis=0)
    unbalanced = forces @ truss.equilibrium.T
    unbalanced[1:] -= loads.reshape(len(loads), len(truss.free))[:, truss.free]
    scale = max(np.abs(forces).max(), np.abs(rigidity * strain).max(), 1.0)
    if not np.abs(unbalanced).max(initial=0) <= _BALANCE * scale:
        raise UnsolvedError("the truss is so near a mechanism that its forces are not in equilibrium")
    return forces
