"""From MNI coordinates to the regions of a labelled volume."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ieeg_speech.anatomy.labels import UNLABELLED, WHITE_MATTER, parse_label

# FreeSurfer's linear map from MNI305, the space of fsaverage, to MNI152.
_FROM_MNI305 = np.array(
    [
        [0.9975, -0.0073, 0.0176, -0.0429],
        [0.0146, 1.0009, -0.0024, 1.5496],
        [-0.0130, -0.0093, 0.9971, 1.1840],
    ]
)


def from_mni305(points: np.ndarray) -> np.ndarray:
    """(points, 3) in MNI152."""
    return _moved(points, _FROM_MNI305)


class Atlas:
    """A volume of integers in MNI152 space, whose `affine` takes voxels to mm.

    Attributes:
        regions: The `region` and `hemisphere` of each of those integers.
    """

    def __init__(self, volume: np.ndarray, affine: np.ndarray, labels: Mapping[int, str]) -> None:
        parsed = {0: (UNLABELLED, None)} | {k: parse_label(v) for k, v in labels.items() if k}
        self.regions = pd.DataFrame(parsed.values(), list(parsed), ["region", "hemisphere"])
        self._volume, self._to_voxels = volume, np.linalg.inv(affine)
        grey = self.regions.index[~self.regions["region"].isin([WHITE_MATTER, UNLABELLED])]
        is_grey = np.isin(volume, grey)
        self._grey = volume[is_grey]
        self._tree = KDTree(_moved(np.argwhere(is_grey), affine), balanced_tree=False)

    def look_up(self, points: np.ndarray, reach: np.ndarray, white_reach: float) -> pd.DataFrame:
        """`region`, `hemisphere` and `distance` in mm to the nearest voxel of grey matter.

        Args:
            points: (points, 3) in mm.
            reach: (points,) how far away that voxel may be and still give the region.
            white_reach: The same for a point that lies in white matter.
        """
        distance, nearest = self._tree.query(points)
        own, nearby = self._values_at(points), self._grey[nearest]
        inside = self.regions["region"].reindex(own).fillna(UNLABELLED).to_numpy()
        is_white, is_grey = inside == WHITE_MATTER, ~np.isin(inside, [WHITE_MATTER, UNLABELLED])
        borrows = ~is_grey & (distance <= np.where(is_white, white_reach, reach))
        found = self.regions.reindex(np.where(borrows, nearby, own)).reset_index(drop=True)
        # Some atlases give both sides one label. Near the midline, x could be wrong.
        side = pd.Series(np.where(points[:, 0] < 0, "L", "R")).where(np.abs(points[:, 0]) > 2)
        return pd.DataFrame(
            {
                "region": found["region"].fillna(UNLABELLED),
                "hemisphere": found["hemisphere"].astype(object).fillna(side),
                "distance": np.where(is_grey, 0, distance),
            }
        )

    def _values_at(self, points: np.ndarray) -> np.ndarray:
        voxels = np.round(_moved(points, self._to_voxels)).astype(int)
        clipped = voxels.clip(0, np.array(self._volume.shape) - 1)
        return np.where((voxels == clipped).all(axis=1), self._volume[tuple(clipped.T)], 0)


def _moved(points: np.ndarray, affine: np.ndarray) -> np.ndarray:
    return np.asarray(points @ affine[:3, :3].T + affine[:3, 3])
