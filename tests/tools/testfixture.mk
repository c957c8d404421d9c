# The interpreter of the tests. TESTFIXTURE names one that exists, with SQLite's test folder beside
# it; TESTFIXTURE=tclsh does without. Otherwise it is built once, and shared by all variants.
.PHONY: testfixture

ifdef TESTFIXTURE
testfixture:
else
TESTFIXTURE = build/testfixture/testfixture
testfixture:
	@test -x $(TESTFIXTURE) || { \
	    echo "Building SQLite's testfixture, once; the log is build/testfixture.log"; \
	    mkdir -p build && $(NEED) gcc libc6-dev tcl tcl-dev dpkg-dev zlib1g-dev && \
	    SQLITE_SRC="$(SQLITE_SRC)" tests/tools/build-testfixture build/testfixture \
	        >build/testfixture.log 2>&1; \
	} || echo "testfixture could not be built; set SQLITE_SRC to a folder of SQLite's full source"
endif
