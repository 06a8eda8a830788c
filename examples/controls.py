"""A picture of each of wavesim's controls, on synthetic images."""

import matplotlib.pyplot as plt
import numpy as np

import geowave_plugin as gw

image = gw.datasets.channels()
grid = gw.grid((200, 160))
x, y = np.indices((200, 160))


def maps(training=image, count=1, ensemble=None, **controls):
    result = gw.wavesim(grid, training, n_realisations=count, seed=1, **controls)
    return gw.realisations(result, ensemble)[..., 0]


def noise(ranges):
    return gw.realisations(gw.fftsim(gw.grid((250, 250)), f"1 gaussian({ranges})", seed=2))[0, ..., 0]


def save(name, panels):
    figure, row = plt.subplots(1, 3, figsize=(9, 2.7), layout="constrained")
    for axes, (title, values) in zip(row, panels.items(), strict=True):
        axes.imshow(values.T, origin="lower", cmap="cividis", interpolation="nearest")
        axes.set(title=title, xticks=[], yticks=[])
    figure.savefig(f"{name}.png", dpi=90)
    print(f"Saved {name}.png")


def with_sand(share):
    return maps(proportions={"channel sand": share, "shale": 1 - share})[0]


curve = np.linspace(0.1, 0.5, 160)
save("proportions", {"20% sand": with_sand(0.2), "40% sand": with_sand(0.4), "10% rising to 50%": with_sand(curve)})

chance = np.clip(0.3 + 0.35 * np.sin(x / 25) * np.cos(y / 22), 0, 1)
drawn = maps(count=40, soft={"channel sand": chance})
save("soft", {"probability of sand": chance, "a realisation": drawn[0], "frequency among 40": drawn.mean(axis=0)})

distance = np.indices((250, 250))[1] / 249
fan = np.where(distance < 0.5, noise("40, 5; 90") > 0, noise(9) > 0.8)
held = maps(fan, auxiliary=(distance, np.hypot(x - 100, y - 80) / 128))
save("auxiliary", {"the image: near below, far above": fan, "without": maps(fan)[0], "far from the middle": held[0]})

turn = (x / 199 - 0.5) * 120
size = 2 ** (x / 150 - 0.7)
turned = maps(rotation=turn)
stretched = maps(stretch=size)
save("rotation", {"neither": maps()[0], "turned -60 to 60 degrees": turned[0], "stretched 0.6 to 1.5": stretched[0]})

lobes = noise(16) > 0.4
east = x + y / 3 > 130
save("zones", {"the second image": lobes, "zones": east, "a realisation": maps([image, lobes], zones=east)[0]})

both = gw.datasets.reservoir((200, 200))
both["facies"] = both["porosity"] > 0.17
rock, porosity = (maps(both, 1, name, scalars="facies", joint="porosity")[0] for name in ("facies", "porosity"))
known = both["porosity"].reshape(200, 200).T
save("joint", {"the image's porosity": known, "simulated facies": rock, "simulated porosity": porosity})
