"""The constants that shape a refined realisation, each with the measurement behind it.

Each figure is from a trial in which that constant was changed. Other constants had slightly other values in some
trials, so compare the figures of one line only. "Index" is the error relative to the best other program, as
`benchmarks/patterns.py images` measures it, averaged over six of its 2D cases; which six was not recorded. It was about
0.67 without the change, and differences under 0.03 are noise. The figures for data and controls are from the synthetic
channels: "error" is the mean squared error of the E-type, and "bodies" is the count of sand bodies, which rises as
channels break. "Halo" is the contrast between hard data and the cells beside them, divided by that in the truth, so 1
means that the data leave no mark.

The constants by which proportions are drawn are in `patterns.proportions`, beside their use.
"""

# The data event
FALLOFF = 1.4  # The middle of a template's face counts exp(-1.4) of its centre. With equal weights the index is 0.74.

# Conditioning data
# Up to this stride a datum moves to the nearest node. At 1, the error is the same, and the halo grows by a fifth.
LAST_RELOCATING_STRIDE = 2
# The weight of a datum between nodes, as a share of that of one on a node. At 1 the error is 4% less, but cells near
# holes are too sure by 4% more.
BETWEEN_NODES = 0.35
HARD_IN_3D = 2  # Multiplies the weight of data, which a unilateral path meets late. At 1, the halo is 1.3, not 1.2.
MOST_POINTS = 32  # Of one kind in one template, from its centre outward. It only bounds the work.

# Secondary data
# The cost of a category whose soft probability is its proportion over e. Its frequency then rises as fast as its
# probability. At 0.25 it rises 0.83 times as fast, and at 0.5 it rises 1.26 times as fast.
SOFT_WEIGHT = 0.35
AUXILIARY_POINTS = 8  # Cells of the template that are compared. The error is 0.115, and 0.130 with 2.
AUXILIARY_WEIGHT = 0.08  # Of a template of hard data. At 0.02 the error is 0.143. At 0.3 there are a third more bodies.
JOINT_WEIGHT = 0.5  # Of the first variable's weight. Without it, the second variable's seams are 2.4 times as rough.
# Standard deviations of a secondary variable that a class is ranked by. Without it the error is 0.120.
CLASS_SPREAD = 1.5

# Local proportions
# Their weight falls from the first of LOCAL_WEIGHTS to the second as the image's excess connectivity rises through the
# range LOCAL_CONNECTIVITY. Compact bodies measure 1 to 4.5, and channels or veins 11 to 48.
# For ellipses, 0.9 brings the score over kriging's from 1.03 to 0.94. On channels it would raise the index by half.
LOCAL_WEIGHTS = (0.9, 0.1)
LOCAL_CONNECTIVITY = (5, 12)
SHORTLIST = 8  # Patterns of each run whose cells are looked up. Looking up all gives scores within 0.01.
NEGLIGIBLE = 0.02  # A cell's cost this near the patch's mean is left out when classes are ranked.

# The servosystem
PROPORTION_GAIN = 16.0  # At 0 the index is 0.72.
ROUGHNESS_GAIN = 12.0  # At 0 the index is 0.79.
CLASS_GAIN = 0.1  # At 0 the index is 0.67, and 0.78 for 0.69 on the smallest image, whose common classes take over.
# It multiplies PROPORTION_GAIN for stated proportions. On 60 x 60 cells they stray by 0.006, and by 0.010 at 1.
FIRM_GAIN = 3.0
FIRM_BELOW_TILES = 1000  # A larger grid holds them without it, and it nearly doubles the bodies.
FEWEST_TILES = 150  # A smaller grid is corrected as gently as one of this size. Without that the index is 0.70.
LAYER_TILES = 300  # The same for a layer of the finest grid. At 20, layers err half as much, in 4 times the bodies.
FEWEST_LAYER_TILES = 20  # Coarse grids move whole bodies, so they are firmer. At 300, layers err twice as much.
RAREST_SHARE = 0.005  # Rarer bins are corrected no harder. This and the next keep a gain finite, and change no index.
FEW_USES = 4  # Added to the uses that a class is due.
FEWEST_UPDATES = 80  # Of the penalties, on a grid with as many tiles. At 10 the index is 0.69.

# The search
FEWEST_COMPARED = 400  # Patterns for one data event.
MOST_COMPARED = 2000  # At 400 the index is 0.68.
GOOD_MATCH = 0.5  # A pattern that costs under this share of its prototype ends the search. That changes no index.
GOOD_CONTINUATION = 0.5  # A neighbour's continuation that costs less needs no search. That changes no index either.
JITTER = 0.05  # It settles ties at random, and is less than any one mismatch. At 0.001 the index is 0.69.

# Sweeps and repair. The second figures are the index of channels with wells, which was 0.73 in the same trials.
SECOND_SWEEP_STRIDE = 4  # These grids and the coarsest are simulated twice. Without that: 0.66, and 0.81.
REPAIRS_A_TILE = 0.15  # Tries on the finest grid, rising with the stride squared. With no repair: 0.71, and 1.03.
MOST_REPAIRS_A_TILE = 2  # At 0.15: 0.69, and 0.90.
REPAIRS_A_FLAW = 8  # It only bounds the work where flaws are few.
FLAW_COSTS = (1, 3)  # Of an absent window of the largest size and of a smaller one. Without the second: 0.66, and 0.72.

# A single 3D grid with a wide template, for long bodies. Only the weights of hard data fall off there: if all do,
# prisms come out 0.4 octaves shorter in plan.
CELLS_A_DATUM = 400  # Data weigh more by the template's cells over this. Without that, the halo is 1.7, not 1.2.
# In place of FEWEST_TILES. At 150 channels are predicted worse, and at 1000 the coverage on folds is 0.43.
FEWEST_UNILATERAL_TILES = 400

# A nested grid is used if so many of its patches fit across the target. A grid of 60 x 60 cells then takes its shapes
# from 25 places of the image, and otherwise from 14.
PATCHES_ACROSS = 2
