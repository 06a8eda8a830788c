"""The constants that shape a refined realisation, each with the measurement behind it."""

# The data event
FALLOFF = 1.4  # the middle of a template's face counts exp(-1.4), a quarter, of its centre

# Conditioning data
LAST_RELOCATING_STRIDE = 2  # up to this stride, a datum between nodes is simply moved to the nearest
MOST_POINTS = 32  # of one kind in one template, from its centre outward

# Secondary data
SOFT_WEIGHT = 0.25  # what a cell pays for a category that is e times less likely than in the image
AUXILIARY_POINTS = 8  # cells of the template at which an auxiliary variable is compared
AUXILIARY_WEIGHT = 0.08  # of the whole template's weight, were it all hard data
JOINT_WEIGHT = 0.5  # of the first variable's weight
CLASS_SPREAD = 1.5  # a class is ranked as if it held a secondary variable within so many standard deviations

# The servosystem
PROPORTION_GAIN = 16.0
FIRM_GAIN = 3.0  # multiplies it for stated proportions, on a grid of fewer tiles than
FIRM_BELOW_TILES = 1000
ROUGHNESS_GAIN = 12.0
CLASS_GAIN = 0.1
FEWEST_TILES = 150  # a smaller grid is corrected as gently as one of this size, or its shapes would break
LAYER_TILES = 300  # likewise for a layer of the finest grid. Coarse grids move whole bodies, and are firmer,
FEWEST_LAYER_TILES = 20  # down to this
RAREST_SHARE = 0.005  # rarer bins are corrected no harder than one of this share
FEW_USES = 4  # damps the penalty of a class that is due only once or twice
FEWEST_UPDATES = 80  # of the penalties, on a grid with as many tiles

# The search
FEWEST_COMPARED = 400  # patterns for one data event
MOST_COMPARED = 2000
GOOD_MATCH = 0.5  # a pattern that costs less than this share of its class's prototype ends the search
GOOD_CONTINUATION = 0.5  # a neighbour's continuation that costs less needs no search
JITTER = 0.05  # enough to settle ties at random, and less than any one mismatch near the centre

# Sweeps and repair
SECOND_SWEEP_STRIDE = 4  # from this stride on, a grid is simulated twice
REPAIRS_A_TILE = 0.15  # tries on the finest grid. They rise with the stride squared, up to
MOST_REPAIRS_A_TILE = 2
REPAIRS_A_FLAW = 8
FLAW_COSTS = (1, 3)  # of an absent window of the largest size, and of a smaller one

# Drawn proportions
COVARIANCE_TAPER = 0.4
MEAN_DOUBT = 0.002
DISAGREEMENT = 3.0
SOFTNESS = 0.1
CELLS_A_BLOCK = 4
FEWEST_BLOCKS = 500
LOCAL_WEIGHTS = (0.9, 0.1)
LOCAL_CONNECTIVITY = (5, 12)
SHORTLIST = 8
BETWEEN_NODES = 0.3
