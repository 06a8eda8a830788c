"""The proportions of one realisation, drawn from what the training image and the hard data leave open.

The indicators of the image's categories, or of a few bins of its values, are modelled as a Gaussian field with the
image's own covariances. Each realisation draws that field on a coarse lattice of blocks, conditioned on the data by
kriging. Its mean gives the realisation's proportions, and its blocks say where each category should go.
"""
