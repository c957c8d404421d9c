# Rates with their intervals, one clade on each line.
data = ARG1
output_file = ARG2
set datafile separator tab
stats data using 2:3 name "ends" nooutput
stats data using 4 name "level" nooutput
width = 720
height = 90 + 22 * ends_records
load ARG0[1:strlen(ARG0) - strlen("forest.gp")]."style.gp"

set border 1
set logscale x
set xrange [ends_min_x / 1.3 : ends_max_y * 1.3]
set yrange [-0.7 : ends_records - 0.3]
set format x "%g"
set ytics scale 0
set grid xtics linetype 1 linecolor rgb pale
set errorbars 0
set xlabel sprintf("Brownian rate σ², with its %g%% interval", 100 * level_max)
plot data using 1:0:2:3:ytic(5) with xerrorbars pointtype 7 pointsize 0.9 linewidth 2 linecolor rgb ink
