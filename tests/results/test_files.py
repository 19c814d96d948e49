import errno
import os

import h5py
import numpy as np
import pytest

from nestspec.results.files import ForgivingFile


def test_hdf5_reads_back_what_a_full_disk_did_not_take(tmp_path):
    values = np.arange(50_000)
    with ForgivingFile(tmp_path / "file.h5") as stream:
        with h5py.File(stream, "w") as file:
            file["saved"] = values
            stream.error = OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            file["held"] = -values
            file["saved"][100:30_000] = 7
            values_now = np.where((values >= 100) & (values < 30_000), 7, values)
            assert np.array_equal(file["saved"], values_now) and np.array_equal(file["held"], -values)
        with pytest.raises(OSError, match="No space"):
            stream.check()
