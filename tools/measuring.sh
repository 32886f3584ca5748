# What the measuring scripts share. It builds the program, and goes to a folder for their files.
# shellcheck shell=bash disable=SC2034  # they use these variables

set_up gnuplot-nox jq time
cargo build --release --locked
target=$(realpath "${CARGO_TARGET_DIR:-target}")
readonly promenade=$target/release/promenade
mkdir -p "$target/measure"
cd "$target/measure" || exit

# shellcheck disable=SC2016  # these are jq's variables
readonly JQ='def places($n): pow(10; $n) as $scale | . * $scale | round / $scale;
    def row: "| \(map(tostring) | join(" | ")) |";'
readonly SVG="set terminal svg font 'sans,13' background 'white' noenhanced"

header() {
    printf '\n|'
    printf ' %s |' "$@"
    printf '\n|'
    printf -- '---|%.0s' "$@"
    echo
}
