# `make observed-accuracy` prints the tables of docs/exact-law.md.
.PHONY: observed-accuracy

$(BUILD)/observed-refined: tests/accuracy/observed_refined.c $(CORE_OBJECTS)
	$(COMPILE) $(LDFLAGS) -o $@ $^ -lm

observed-accuracy: $(EXTENSION) $(BUILD)/observed-refined
	@$(NEED) sqlite3 python3-scipy
	@/usr/bin/python3 tests/accuracy/observed_small.py $(EXTENSION)
	@$(BUILD)/observed-refined
