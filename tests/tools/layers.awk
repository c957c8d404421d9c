# Checks that a file of ext/ includes only its own layer and those below it, and that only ext/sql
# includes SQLite.
BEGIN {
    may_use["base"] = "base"
    may_use["numeric"] = "base numeric"
    may_use["tree"] = "base numeric tree"
    may_use["table"] = "base numeric table"
    may_use["law"] = "base numeric tree law"
    may_use["fit"] = "base numeric tree table law fit"
    may_use["sql"] = "base numeric tree table law fit sql"
}

function refuse(reason) {
    print FILENAME ":" FNR ": " reason
    failed = 1
}

/^[ \t]*#[ \t]*include/ {
    split(FILENAME, own, "/")
    split($0, quoted, /["<>]/)
    split(quoted[2], included, "/")
    if (quoted[2] ~ /^sqlite3/ && own[2] != "sql")
        refuse("only ext/sql may include SQLite")
    else if ((/"/ || included[1] in may_use) && !index(" " may_use[own[2]] " ", " " included[1] " "))
        refuse("ext/" own[2] " may include only from: " may_use[own[2]])
}

END { exit failed }
