# Shortens the table of `llvm-cov report`, and fails unless `least` percent of all branches ran.
BEGIN {
    row = "%-32s %8s %9s %7s\n"
    printf row, "file", "lines", "branches", "missed"
}

NF == 13 && $11 + 0 > 0 { printf row, $1, $10, $13, $12 }

$1 == "TOTAL" {
    branches = $11
    taken = $11 - $12
}

END {
    printf "branch coverage: %d of %d, %.1f%%; at least %d%% is required\n",
        taken, branches, branches ? 100 * taken / branches : 0, least
    exit !branches || 100 * taken < least * branches
}
