#!/bin/sh
# From collar, survey and lithology tables to a block model, with the geowave command alone. The data are synthetic.
set -e

# A drillhole database, as it might be exported: a fan of holes through a flat lens of ore.
awk 'BEGIN {
    print "BHID,EAST,NORTH,RL" > "collars.csv"
    print "BHID,AT,AZIMUTH,DIP" > "surveys.csv"
    print "BHID,FROM,TO,LITH" > "lithology.csv"
    for (n = 0; n < 20; n++) {
        hole = sprintf("DH%02d", n + 1); i = n % 5; j = int(n / 5)
        print hole "," 680040 + 75 * i "," 6630040 + 75 * j ",0" > "collars.csv"
        print hole ",0," 18 * n ",-80\n" hole ",100," 18 * n + 25 ",-68" > "surveys.csv"
        half = 26 - 4 * (i - 2) ^ 2 - 5 * (j - 1.5) ^ 2
        if (half > 2) print hole ",0," 50 - half ",Waste\n" hole "," 50 - half "," 50 + half ",ORE" > "lithology.csv"
        print hole "," (half > 2 ? 50 + half : 0) ",100,waste" > "lithology.csv"
    }
}'

# A training image of such lenses, as a table of blocks. A GSLIB or VTK file would do as well.
awk 'BEGIN {
    print "X,Y,Z,rock"
    for (k = 0; k < 36; k++) for (j = 0; j < 60; j++) for (i = 0; i < 60; i++)
        print i "," j "," k "," (sin(i / 7 + k / 9) * sin(j / 6 + i / 17) + sin(k / 2.6 + j / 20) > 0.6 ? "ore" : "waste")
}' > image.csv

geowave drillholes collars.csv lithology.csv surveys.csv -o holes.vtp
geowave info holes.vtp
geowave wavesim image.csv --no-resample --data holes.vtp \
    --shape 40 32 20 --spacing 10 10 5 --origin 680000 6630000 -100 \
    -n 10 --seed 1 -o realisations.vti
geowave validate realisations.vti --data holes.vtp --training image.csv -o report.html
geowave summarise realisations.vti --density ore=3.4,waste=2.7 -o blocks.csv
head -n 3 blocks.csv
