import numpy as np


def test_statistics_count_the_patch(library):
    index = library.indexes[1]
    template = library.plan.templates[1]
    boxes = template.unfold(index.symbols[index.centres[:500, None] + index.offsets]).astype(int)[..., 0]
    patch = boxes[:, 3:8, 3:8]
    expected = [patch == 0, patch == 1, patch != boxes[:, 4:9, 3:8], patch != boxes[:, 3:8, 4:9], 0 * patch]
    np.testing.assert_array_equal(index.statistics[:, :500], np.sum(expected, axis=(2, 3)))
