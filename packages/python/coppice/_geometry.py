"""The true shapes that refined cells follow."""

from __future__ import annotations

from typing import Any, Literal, NewType

from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import Reals
from ._engine import PathLike, call, path_of

#: What the option `geometry` of a mesh takes. It also takes a list of cylinders and spheres.
Geometry = NewType("Geometry", dict[str, Any])
Direction = Literal["x", "y", "z"] | ArrayLike


def cylinder(
    *,
    axis: Direction | None = None,
    point: ArrayLike | None = None,
    radius: float | None = None,
    group: str | None = None,
) -> Geometry:
    """Boundary faces at `radius`, or those of `group`, lie on a cylinder: by default about z. In 2D, on a circle."""
    return Geometry({"kind": "cylinder", "axis": axis, "point": point, "radius": radius, "group": group})


def sphere(*, centre: ArrayLike | None = None, radius: float | None = None, group: str | None = None) -> Geometry:
    """Boundary faces at `radius`, those of `group`, or the cells of a surface mesh lie on a sphere."""
    return Geometry({"kind": "sphere", "centre": centre, "radius": radius, "group": group})


def smooth(*, group: str | None = None, angle: float | None = None) -> Geometry:
    """Boundary faces lie on a smooth surface through their corners. Edges sharper than `angle`, in radians, stay."""
    return Geometry({"kind": "smooth", "group": group, "angle": angle})


def surface(triangles: ArrayLike, *, group: str | None = None, angle: float | None = None) -> Geometry:
    """Boundary faces lie on a finer surface, given as (triangles, 3 corners, 3 coordinates)."""
    corners = _arrays.triangles(triangles, "triangles")
    return Geometry({"kind": "surface", "triangles": corners, "group": group, "angle": angle})


def read_surface(path: PathLike) -> Reals:
    """The triangles of an STL file, for `surface` and `near_surface`."""
    corners: Reals = call("readSurface", path=path_of(path))
    return corners.reshape(-1, 3, 3)
