/*
 * serial.c
 *	  Writes geometries in PostGIS's serialized form.
 */
#include "support/serial.h"

#include "support/harness.h"

void
serial_bytes(Serial *serial, const void *bytes, size_t size)
{
	/* Exactly sized, so that the sanitizer sees any read past the end. */
	serial->bytes = rq_realloc(serial->bytes, serial->size + size);
	if (size > 0)
		memcpy(serial->bytes + serial->size, bytes, size);
	serial->size += size;
}

Serial
serial_begin(int srid, const RqBox *box)
{
	uint8_t header[] = {(uint8_t) (srid >> 16 & 0x1f), (uint8_t) (srid >> 8),
						(uint8_t) srid, box != NULL ? 0x44 : 0x40};
	Serial serial = {0};

	serial_bytes(&serial, header, sizeof(header));
	if (box != NULL)
		serial_bytes(&serial, box, sizeof(*box));
	return serial;
}

void
serial_head(Serial *serial, uint32_t type, uint32_t count)
{
	uint32_t head[] = {type, count};

	serial_bytes(serial, head, sizeof(head));
}

void
serial_path(Serial *serial, uint32_t type, const RqPoint *points,
			uint32_t count)
{
	serial_head(serial, type, count);
	serial_bytes(serial, points, count * sizeof(RqPoint));
}

void
serial_polygon(Serial *serial, const RqPoint *points, const uint32_t *counts,
			   uint32_t rings)
{
	uint32_t padding = 0;
	size_t total = 0;

	for (uint32_t i = 0; i < rings; i++)
		total += counts[i];
	serial_head(serial, WKB_POLYGON, rings);
	serial_bytes(serial, counts, rings * sizeof(uint32_t));
	serial_bytes(serial, &padding, rings % 2 * sizeof(padding));
	serial_bytes(serial, points, total * sizeof(RqPoint));
}

RqGeometry
serial_read(const Serial *serial)
{
	RqGeometry geometry;

	rq_geometry_read(&geometry, serial->bytes, serial->size);
	return geometry;
}

void
random_ring(RqPoint *points, uint32_t count, RqPoint centre, double radius,
			bool tidy)
{
	double turn = (random_below(2) ? 2 : -2) * M_PI / (count - 1);
	double reach = 0.75;
	double angle = 0;

	for (uint32_t i = 0; i + 1 < count; i++)
	{
		reach += random_between(-4, 4) / count;
		reach = RQ_MAX(RQ_MIN(reach, 1), 0.5);
		angle += tidy ? turn : turn * random_between(-8, 12);
		points[i] = (RqPoint){centre.x + radius * reach * cos(angle),
							  centre.y + radius * reach * sin(angle)};
	}
	points[count - 1] = points[0];
}
