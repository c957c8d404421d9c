# The paper's figure of its estimates as the data grow. One outside the range is drawn at its edge.
data = ARG1
output_file = ARG2
width = 1000
height = 860
load ARG0[1:strlen(ARG0) - strlen("consistency.gp")]."style.gp"

set multiplot layout 4, 4 \
    title "The paper's estimates of σ² = 1 against the number of species, clipped at 0.1 and 10"
set logscale y
set xrange [2.4:12.6]
set yrange [0.09:11]
set xtics 3
set format y "%g"
clip(x) = x < 0.1 ? 0.1 : x > 10 ? 10 : x
do for [lengths in "1 5 10 100"] {
    do for [traits in "1 5 10 100"] {
        set title sprintf("length sets: %s, traits: %s", lengths, traits)
        plot data using 3:($1 == lengths + 0 && $2 == traits + 0 ? clip($4) : NaN) \
                 with points pointtype 7 pointsize 0.2 linecolor rgb ink, \
             1 dashtype 2 linecolor rgb grey
    }
}
unset multiplot
