/*
 * fuzz.c
 *	  Seeds a target's corpus before libFuzzer reads it.
 */
#include "support/fuzz.h"

#include <stdio.h>
#include <stdlib.h>

extern int LLVMFuzzerInitialize(int *argc, char ***argv);

static const char *corpus;

int
LLVMFuzzerInitialize(int *argc, char ***argv)
{
	corpus = getenv("RQTREE_CORPUS");
	if (corpus != NULL)
		fuzz_write_seeds();
	return 0;
}

void
fuzz_seed(const void *data, size_t size)
{
	static int seeds;
	char name[4096];

	snprintf(name, sizeof(name), "%s/seed-%d", corpus, seeds++);

	FILE *file = fopen(name, "wb");

	REQUIRE(file != NULL);
	REQUIRE(fwrite(data, 1, size, file) == size);
	REQUIRE(fclose(file) == 0);
}

Serial
fuzz_sample(int number)
{
	static const uint32_t sizes[FUZZ_SAMPLES / 4] = {5, 20, 90};
	uint32_t counts[] = {sizes[number / 4], 5};
	RqPoint points[95];
	Serial serial = serial_begin(0, number % 3 ? NULL : &(RqBox){-9, 9, -9, 9});

	random_restart((uint64_t) number);
	random_ring(points, counts[0], (RqPoint){0, 0}, 8, number % 4 != 3);
	random_ring(points + counts[0], counts[1], (RqPoint){1, 0}, 2, true);
	if (number == 0)
		serial_path(&serial, WKB_POINT, points + counts[0], 1);
	else if (number % 4 == 0)
	{
		serial_head(&serial, WKB_MULTIPOINT, counts[0]);
		for (uint32_t i = 0; i < counts[0]; i++)
			serial_path(&serial, WKB_POINT, points + i, 1);
	}
	else if (number % 4 == 1)
		serial_path(&serial, WKB_LINE, points, counts[0] - 1);
	else
	{
		if (number % 4 == 3)
		{
			serial_head(&serial, WKB_MULTIPOLYGON, 2);
			serial_polygon(&serial, points + counts[0], counts + 1, 1);
		}
		serial_polygon(&serial, points, counts, 2);
	}
	return serial;
}

void
fuzz_fail(const char *file, int line, const char *condition)
{
	fprintf(stderr, "%s:%d: untrue: %s\n", file, line, condition);
	abort();
}
