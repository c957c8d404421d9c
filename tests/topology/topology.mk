.PHONY: topology-accuracy

# The table in docs/topologies.md. It takes a few minutes.
topology-accuracy: $(EXTENSION)
	@$(NEED) sqlite3
	@sqlite3 -batch -bail -init /dev/null -cmd ".load $(EXTENSION)" <tests/topology/accuracy.sql
