CFLAGS ?= -O2 -g
WARNINGS = -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wcast-qual -Wstrict-prototypes \
           -Wmissing-prototypes -Wvla -Wformat=2 -Wundef
REQUIRED = -std=c11 -fPIC -fvisibility=hidden -ffp-contract=fast -fno-math-errno -Iext
SOURCES = $(wildcard ext/*/*.c)
OBJECTS = $(SOURCES:ext/%.c=build/obj/%.o)

build/yule.so: $(OBJECTS)
	$(CC) $(CFLAGS) -shared -o $@ $^ -lm

build/obj/%.o: ext/%.c
	@mkdir -p $(@D)
	$(CC) $(REQUIRED) $(WARNINGS) $(CFLAGS) -MMD -MP -c -o $@ $<

-include $(OBJECTS:.o=.d)
