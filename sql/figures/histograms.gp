# The paper's figure of simulated mean disparities against Theorem 2.
data = ARG1
output_file = ARG2
width = 900
height = 540
load ARG0[1:strlen(ARG0) - strlen("histograms.gp")]."style.gp"

set multiplot layout 2, 3 title "Simulated mean disparity (bars) and the computed density (line)"
set xrange [0:0.9]
set yrange [0:*]
set xtics 0.2
set ytics 1
set xlabel "mean disparity"
do for [n = 3:8] {
    set title sprintf("n = %d", n)
    plot data using 2:($1 == n ? $3 : NaN) with filledcurves x1 fillcolor rgb pale, \
         data using 2:($1 == n ? $4 : NaN) with lines linewidth 2 linecolor rgb ink
}
unset multiplot
