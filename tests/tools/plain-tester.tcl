# The commands of SQLite's tester.tcl that our tests use, for a plain tclsh.

package require sqlite3
set tcl_precision 15
array set TC {count 0 errors 0}

proc set_test_counter {counter} {
    return $::TC($counter)
}

proc fix_testname {variable} {
    upvar $variable name
    if {[info exists ::testprefix] && [string is digit [string index $name 0]]} {
        set name $::testprefix-$name
    }
}

# Expected is the text itself, /REGEXP/, /*GLOB/ or *GLOB*; a ~ before a pattern negates it.
proc is_expected {result expected} {
    if {[regexp {^(~?)/(\*.*)/$} $expected -> negated glob] ||
        [regexp {^(~?)(\*.*\*)$} $expected -> negated glob]} {
        return [expr {[string match $glob $result] == ($negated eq "")}]
    }
    if {[regexp {^(~?)/(.*)/$} $expected -> negated pattern]} {
        return [expr {[regexp -- [string map {# {[-0-9.]+}} $pattern] $result] == ($negated eq "")}]
    }
    string equal $result $expected
}

proc do_test {name script expected} {
    fix_testname name
    incr ::TC(count)
    if {[catch {uplevel #0 $script} result]} {
        puts "$name...\nError: $result"
        incr ::TC(errors)
    } elseif {![is_expected $result $expected]} {
        puts "! $name expected: \[$expected\]\n! $name got:      \[$result\]"
        incr ::TC(errors)
    }
}

proc execsql {sql {db db}} {
    uplevel [list $db eval $sql]
}

proc catchsql {sql {db db}} {
    list [catch {uplevel [list $db eval $sql]} result] $result
}

proc do_execsql_test {args} {
    set db db
    if {[lindex $args 0] eq "-db"} {set args [lassign $args - db]}
    lassign $args name sql expected
    do_test $name [list execsql $sql $db] [list {*}$expected]
}

proc do_catchsql_test {name sql expected} {
    do_test $name [list catchsql $sql] $expected
}

proc do_faultsim_test {name args} {
    skip_test $name "faults are injected only under testfixture"
}

proc finish_test {} {
    catch {db close}
    exit [expr {$::TC(errors) > 0}]
}
