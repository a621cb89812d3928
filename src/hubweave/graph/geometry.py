"""Distances on the plane and on the globe. Points are (x, y) or (lon, lat) in the last axis."""

import numpy as np

from hubweave.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def distance(start: Floats, end: Floats, geographic: bool) -> Floats:
    """Straight-line distance, or great-circle kilometres."""
    if not geographic:
        return np.hypot(end[..., 0] - start[..., 0], end[..., 1] - start[..., 1])
    start, end = np.radians(start), np.radians(end)
    half = np.sin((end - start) / 2) ** 2
    haversine = half[..., 1] + np.cos(start[..., 1]) * np.cos(end[..., 1]) * half[..., 0]
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def distance_to_segment(point: Floats, start: Floats, end: Floats, geographic: bool) -> Floats:
    """How near the direct way from start to end comes to the point."""
    to_ends = np.minimum(distance(point, start, geographic), distance(point, end, geographic))
    p, a, b = (on_sphere(v) if geographic else _on_plane(v) for v in (point, start, end))
    with np.errstate(invalid="ignore", divide="ignore"):
        if geographic:
            normal = np.cross(a, b)
            normal /= np.sqrt(_dot(normal, normal))[..., None]
            abreast = (_dot(p, np.cross(normal, a)) > 0) & (_dot(p, np.cross(b, normal)) > 0)
            across = EARTH_RADIUS_KM * np.arcsin(np.minimum(np.abs(_dot(p, normal)), 1))
        else:
            abreast = (_dot(p - a, b - a) > 0) & (_dot(p - b, a - b) > 0)
            across = np.abs(np.cross(p - a, b - a)[..., 2]) / np.sqrt(_dot(b - a, b - a))
    return np.where(abreast, across, to_ends)


def _dot(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


def _on_plane(point: Floats) -> Floats:
    return np.concatenate([point, np.zeros_like(point[..., :1])], axis=-1)


def on_sphere(point: Floats) -> Floats:
    lon, lat = np.radians(point[..., 0]), np.radians(point[..., 1])
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
