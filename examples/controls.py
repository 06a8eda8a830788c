"""A picture of each of wavesim's controls, on synthetic images."""

import matplotlib.pyplot as plt
import numpy as np

import geowave_plugin as gw

image = gw.datasets.channels()
grid = gw.grid((200, 160))
x, y = np.indices((200, 160))


def simulate(training=image, count=1, **controls):
    """Return realisations as an array of shape (count, nx, ny)."""
    result = gw.wavesim(grid, training, n_realisations=count, seed=1, **controls)
    return gw.realisations(result)[..., 0]


def gaussian_field(ranges):
    """Return a smooth map of the image's size, which a threshold turns into a training image."""
    result = gw.fftsim(gw.grid((250, 250)), f"1 gaussian({ranges})", seed=2)
    return gw.realisations(result)[0, ..., 0]


def save(name, panels):
    figure, row = plt.subplots(1, 3, figsize=(9, 2.7), layout="constrained")
    for axes, (title, values) in zip(row, panels.items(), strict=True):
        axes.imshow(values.T, origin="lower", cmap="cividis", interpolation="nearest")
        axes.set(title=title, xticks=[], yticks=[])
    figure.savefig(f"{name}.png", dpi=90)
    print(f"Saved {name}.png")


def with_sand(proportion):
    return simulate(proportions={"channel sand": proportion, "shale": 1 - proportion})[0]


# Target proportions, for the whole grid or as a curve along y.
curve = np.linspace(0.1, 0.5, 160)
save("proportions", {"20% sand": with_sand(0.2), "40% sand": with_sand(0.4), "10% rising to 50%": with_sand(curve)})

# Soft data: a probability of sand in each cell.
probability = np.clip(0.3 + 0.35 * np.sin(x / 25) * np.cos(y / 22), 0, 1)
ensemble = simulate(count=40, soft={"channel sand": probability})
frequency = ensemble.mean(axis=0)
save("soft", {"probability of sand": probability, "a realisation": ensemble[0], "frequency among 40": frequency})

# An auxiliary variable, known on both the image and the grid, says which part of the image belongs where.
distance_in_image = np.indices((250, 250))[1] / 249
distance_in_grid = np.hypot(x - 100, y - 80) / 128
streaks = gaussian_field("40, 5; 90") > 0
patches = gaussian_field(9) > 0.8
fan = np.where(distance_in_image < 0.5, streaks, patches)
guided = simulate(fan, auxiliary=(distance_in_image, distance_in_grid))[0]
unguided = simulate(fan)[0]
save("auxiliary", {"the image: near below, far above": fan, "without": unguided, "far from the middle": guided})

# A rotation and a stretch that vary across the grid.
plain = simulate()[0]
turned = simulate(rotation=(x / 199 - 0.5) * 120)[0]
stretched = simulate(stretch=2 ** (x / 150 - 0.7))[0]
save("rotation", {"neither": plain, "turned -60 to 60 degrees": turned, "stretched 0.6 to 1.5": stretched})

# Zones, each with its own image.
lobes = gaussian_field(16) > 0.4
east = x + y / 3 > 130
zoned = simulate([image, lobes], zones=east)[0]
save("zones", {"the second image": lobes, "zones": east, "a realisation": zoned})

# Facies and porosity, simulated together.
reservoir = gw.datasets.reservoir((200, 200))
reservoir["facies"] = reservoir["porosity"] > 0.17
joint = gw.wavesim(grid, reservoir, scalars="facies", joint="porosity", seed=1)
facies = gw.realisations(joint, "facies")[0, ..., 0]
porosity = gw.realisations(joint, "porosity")[0, ..., 0]
in_image = reservoir["porosity"].reshape(200, 200, order="F")
save("joint", {"the image's porosity": in_image, "simulated facies": facies, "simulated porosity": porosity})
