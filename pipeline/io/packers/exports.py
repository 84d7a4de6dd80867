"""The clusters in the formats of other packers. Each material gets files of its own."""

import json
import math
from collections.abc import Iterator
from typing import Any

from pipeline.errors import InputError
from pipeline.geometry.hulls import convex_ring, offset_ring
from pipeline.io.output.cut_lists import as_csv, as_text, rounded_up
from pipeline.io.packers.packingsolver import Scale
from pipeline.model import Cluster, Result, allows

Files = Iterator[tuple[str, bytes]]


def export_files(result: Result) -> Files:
    groups = list(result.clusters_by_material().values())
    for name in result.exports:
        for number, clusters in enumerate(groups, 1):
            yield from _WRITERS[name](f"{name}-{number}" if len(groups) > 1 else name, clusters, result)


def _packingsolver(stem: str, clusters: list[Cluster], result: Result) -> Files:
    stock, scale = result.stock, Scale.of(result, result.stock)
    sizes = [scale.item(cluster) for cluster in clusters]
    height = scale.bin_side(stock.height)
    if stock.is_strip:
        width, bins = sum(max(size) * cluster.quantity for size, cluster in zip(sizes, clusters, strict=True)), 1
    else:
        width, bins = scale.bin_side(stock.width), sum(cluster.quantity for cluster in clusters)
    items: list[dict[str, object]] = []
    for cluster, (across, up) in zip(clusters, sizes, strict=True):
        if not ((across <= width and up <= height) or (cluster.can_turn and up <= width and across <= height)):
            raise InputError(
                f"cluster {cluster.id} fits the {stock} too tightly for PackingSolver's whole numbers; "
                f"give a stock that is {1 / scale.per_millimetre:f} mm larger"
            )
        items.append({"WIDTH": across, "HEIGHT": up, "COPIES": cluster.quantity, "ORIENTED": int(not cluster.can_turn)})
    objective = "open-dimension-x" if stock.is_strip else "bin-packing-with-leftovers"
    yield f"{stem}-items.csv", as_csv(items)
    yield f"{stem}-bins.csv", as_csv([{"WIDTH": width, "HEIGHT": height, "COPIES": bins}])
    yield f"{stem}-parameters.csv", as_csv([{"NAME": "objective", "VALUE": objective}])


def _cutlist_optimizer(stem: str, clusters: list[Cluster], result: Result) -> Files:
    unit = result.cut_list_units
    rows: list[dict[str, object]] = [
        {
            "Length": rounded_up(c.width, unit),
            "Width": rounded_up(c.height, unit),
            "Qty": c.quantity,
            "Label": as_text(c.id),
            "Enabled": "true",
        }
        for c in clusters
    ]
    yield f"{stem}.csv", as_csv(rows)


def _sparrow(stem: str, clusters: list[Cluster], result: Result) -> Files:
    """Hulls grown by half the spacing, on a strip less its margins; with no stock given, a roughly square one.

    Versions from jagua-rs 2.0 on refuse the older way to give angles, so there is a file for each.
    """
    items: list[dict[str, Any]] = []
    for number, cluster in enumerate(clusters):
        hull = offset_ring(convex_ring(cluster.hull), result.spacing / 2).tolist()
        item = {"id": number, "name": cluster.id, "demand": cluster.quantity}
        limited = [member for member in cluster.members if member.part.rotations is not None]
        if limited:
            turns = sorted({round(angle - limited[0].pose.angle, 9) % 360 for angle in limited[0].part.rotations or ()})
            item["allowed_orientations"] = [
                turn for turn in turns if all(allows(part.rotations, pose.angle + turn) for part, pose in limited)
            ]
        items.append(item | {"shape": {"type": "simple_polygon", "data": [*hull, hull[0]]}})
    height = result.stock.height - 2 * result.margin
    if not result.stock.is_known:
        side = math.sqrt(sum(cluster.width * cluster.height * cluster.quantity for cluster in clusters))
        height = math.ceil(max(side, *(1.1 * max(cluster.width, cluster.height) for cluster in clusters)))
    instance = {"name": stem, "items": items, "strip_height": height + result.spacing}
    yield f"{stem}.json", json.dumps(instance).encode()
    yield f"{stem}-jagua2.json", json.dumps(instance | {"items": list(map(_with_orientation, items))}).encode()


def _with_orientation(item: dict[str, Any]) -> dict[str, Any]:
    angles = item.get("allowed_orientations")
    rotation = {"mode": "continuous"} if angles is None else {"mode": "discrete", "angles": angles}
    kept = {key: value for key, value in item.items() if key != "allowed_orientations"}
    return kept | {"orientation": {"rotation": rotation}}


_WRITERS = {"packingsolver": _packingsolver, "cutlist-optimizer": _cutlist_optimizer, "sparrow": _sparrow}
