"""NumPy's .npy files."""

import numpy as np
import pytest

import geowave_plugin as gw


@pytest.mark.parametrize("dtype", ["<i2", ">f4", "float16"])
def test_numpy_arrays_are_x_y_z(tmp_path, dtype):
    stack = np.arange(48).reshape(2, 4, 3, 2).astype(dtype)
    for array, options in ((stack[0], {}), (stack[0].ravel("F"), {"shape": (4, 3, 2)})):
        np.save(tmp_path / "a.npy", array)
        assert gw.read(tmp_path / "a.npy", **options)["value"][:5].tolist() == [0, 6, 12, 18, 2]
    np.save(tmp_path / "a.npy", stack)
    np.testing.assert_array_equal(gw.realisations(gw.read(tmp_path / "a.npy")), stack)


def test_a_pickle_is_never_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([[{}]]))
    with pytest.raises(gw.InputError, match="without Python objects"):
        gw.read(tmp_path / "a.npy")
