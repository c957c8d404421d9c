# The paper's figure of the densities of PD for n = 1 to 8.
data = ARG1
output_file = ARG2
width = 900
height = 480
load ARG0[1:strlen(ARG0) - strlen("pd.gp")]."style.gp"

set multiplot layout 2, 4 title "Density of phylogenetic diversity at t = 1, λ = 1.2"
set xrange [0:8]
set yrange [0:1.8]
set xtics 2
set ytics 0.5
set xlabel "PD"
set title "n = 1: a point mass"
plot "+" using (1):(1.6) with impulses linewidth 2 linecolor rgb ink, \
     "+" using (1):(1.6) every ::0::0 with points pointtype 7 linecolor rgb ink
do for [n = 2:8] {
    set title sprintf("n = %d", n)
    plot data using 2:($1 == n ? $3 : NaN) with filledcurves x1 fillcolor rgb pale, \
         data using 2:($1 == n ? $3 : NaN) with lines linewidth 2 linecolor rgb ink
}
unset multiplot
