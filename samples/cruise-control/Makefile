SYNCLINE ?= syncline
CFLAGS ?= -std=c99 -O2 -Wall -Wextra -pedantic -Werror

generated/drive: main.c generated/Cruise_Control.c
	$(CC) $(CFLAGS) -Igenerated -o $@ $^

# The generator leaves a file alone when its text has not changed.
generated/Cruise_Control.c: cruise-control.ron
	"$(SYNCLINE)" gen $< -o generated
	touch $@

run: generated/drive
	generated/drive

clean:
	rm -rf generated

.PHONY: run clean
