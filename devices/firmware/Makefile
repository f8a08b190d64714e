OUT ?= build
CORE := $(wildcard src/*.c)
HEADERS := include/nearproof.h src/core.h
STRICT := -std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow -Wvla -Werror -Iinclude
CROSS ?= arm-none-eabi-

.PHONY: host cortex-m4
host: $(OUT)/nearproof-host

$(OUT)/nearproof-host: $(CORE) $(HEADERS) host/main.c
	@mkdir -p $(OUT)
	$(CC) $(STRICT) -g -O1 -fsanitize=address,undefined -fno-sanitize-recover=all $(CORE) host/main.c -lmbedcrypto -o $@

cortex-m4: $(OUT)/nearproof-m4.o
	@$(CROSS)size $<

$(OUT)/nearproof-m4.o: $(CORE) $(HEADERS)
	@mkdir -p $(OUT)
	$(CROSS)gcc $(STRICT) -Os -mcpu=cortex-m4 -mthumb -nostdlib -r $(CORE) -o $@
