"""Pattern simulation: cut patterns from a training image, reduce, classify, search and paste them."""
