# Shared by the figures, which are run as: gnuplot -c sql/figures/NAME.gp DATA.tsv OUTPUT
# Set `width` and `height` first. The output is PNG if its name ends so, and otherwise SVG.
# Text is never "enhanced", which would read _ ^ @ & ~ { } in a name as markup.
set encoding utf8
if (strstrt(output_file."\n", ".png\n") > 0) {
    set terminal pngcairo size width, height font "sans,10" noenhanced background "white"
} else {
    set terminal svg size width, height font "sans-serif,13" noenhanced background "white"
}
set output output_file
set datafile separator tab
set border 3 linecolor "#444444"
set tics nomirror out scale 0.6
unset key
ink = "#1f5fa8"
pale = "#c9d3de"
grey = "#888888"
