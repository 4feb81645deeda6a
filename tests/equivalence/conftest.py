import numpy as np
import pytest

from stem_native import _core


def same_bits(found, expected):
    assert found.dtype == expected.dtype
    np.testing.assert_array_equal(found, expected)  # for its message
    assert found.tobytes() == expected.tobytes()


@pytest.fixture(scope="session")
def at_every_level():
    """Checks that `compute()` gives the bits of `expected` at each SIMD level of this CPU."""

    def check(compute, expected):
        for level in _core.simd_levels():
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv("STEM_NATIVE_SIMD", level)
                found = compute()
            if isinstance(expected, np.ndarray):
                same_bits(found, expected)
            elif isinstance(expected, tuple):
                for pair in zip(found, expected, strict=True):
                    same_bits(*pair)
            else:
                assert found.to_dict() == expected.to_dict(), level

    return check
