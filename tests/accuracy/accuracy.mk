# `make observed-accuracy` prints the tables of docs/exact-law.md.
.PHONY: observed-accuracy

$(BUILD)/observed-refined: tests/accuracy/observed_refined.c $(CORE_OBJECTS)
	$(COMPILE) $(LDFLAGS) -o $@ $^ -lm

observed-accuracy: $(EXTENSION) $(BUILD)/observed-refined
	@$(NEED) python3-scipy
	@$(BUILD)/observed-refined
	@/usr/bin/python3 tests/accuracy/observed_small.py $(EXTENSION)
	@/usr/bin/python3 tests/accuracy/observed_tails.py $(EXTENSION)
