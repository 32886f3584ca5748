# The set-up and functions that the benchmarks share. Each benchmark changes to the project's root
# and sources this file, which builds the program and changes to the folder for output files.
# shellcheck shell=bash disable=SC2034  # the benchmarks use these variables

source tools/scripts/setup.sh
set_up gnuplot-nox jq time
promenade=$(tools/build)
readonly promenade project=$PWD
mkdir -p "$CARGO_TARGET_DIR/bench"
cd "$CARGO_TARGET_DIR/bench" || exit

# Functions for jq: `decimals(n)` rounds to n decimal places, and `row` formats an array as a row of
# a Markdown table.
# shellcheck disable=SC2016  # these are jq's variables
readonly JQ='def decimals($n): pow(10; $n) as $scale | . * $scale | round / $scale;
    def row: "| \(map(tostring) | join(" | ")) |";'
# The gnuplot command that selects SVG output. A plot appends its size.
readonly SVG="set terminal svg font 'sans,13' background 'white' noenhanced"

# header TITLE...: prints the header of a Markdown table.
header() {
    printf '\n|'
    printf ' %s |' "$@"
    printf '\n|'
    printf -- '---|%.0s' "$@"
    echo
}
